description: A card for the program's own tests
atr: 3B 80 80 01 01
protocols: [t1, t0]
default: probe
instances:
  - applet: probe
    settings:
      greeting: [CAFE]
