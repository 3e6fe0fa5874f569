description: The example purse without its transaction
default: careless_purse
instances:
  - applet: careless_purse
    settings:
      balance: 100
