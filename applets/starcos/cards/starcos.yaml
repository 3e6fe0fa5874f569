# A STARCOS S 1.2 test card as it is delivered: completed, and with no MF. Its keys are public test keys.
description: STARCOS S 1.2, a completed test card with no MF
atr: 3B 89 80 31 FE 44 53 54 41 52 43 4F 53 31 32 CA   # T=0 and T=1; "STARCOS12"
protocols: [t1, t0]
default: starcos
instances:
  - applet: starcos
    settings:
      version: 1.2-1-1-0                # both protocols, 3500 bytes, with the enciphering commands
      serial_number: 43564D02 00000001
      create_mf_key: 01020304 05060708
      test_card: true                   # DELETE MF brings the card back to this state
      private_class: "80"               # the class of the commands that ISO/IEC 7816-4 lacks
      key_addressing: both              # or iso, or starcos_x
