description: The card of vault.cpp
atr: 3B 80 80 01 01
protocols: [t1, t0]
default: vault
instances:
  - applet: vault
