description: An example purse that holds 100
default: purse
instances:
  - applet: purse
    settings:
      balance: 100
