# A STARCOS S 1.2 chip from the factory. It knows only GET CARD DATA and the completion commands, until CHECK KEY,
# LOAD COMPLETION DATA and COMPLETION END have made it a card. Its keys are public test keys.
description: STARCOS S 1.2 before completion
atr: 3B 89 80 31 FE 44 53 54 41 52 43 4F 53 31 32 CA   # T=0 and T=1; "STARCOS12"
protocols: [t1, t0]
default: starcos
instances:
  - applet: starcos
    like: starcos
    settings:
      completed: false
      auth_key: 40414243 44454647
      # CHECK KEY wants the serial number enciphered with auth_key. With true, it wants auth_key itself.
      batch_authentication: false
