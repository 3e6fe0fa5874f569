# The locker behind an endpoint of the secure channel, for two terminals. The keys are test keys.
description: A UICC with the locker behind its secure channel
atr: 3B 85 80 B1 FE 45 3F C7 88 80 73 F4 21 1F 46
protocols: [t1, t0]

default: uicc_secure_channel
instances:
  - applet: uicc_secure_channel
    aid: F043564D0401
    settings:
      iccid: 89991111FFFFFFFFFFFF
      endpoints:
        - aid: F0000000070001
          application: F0000000070001
      keys:
        - terminal_id: 1011121314151617
          terminal_application_id: A0000000090005FFFFFFFFFFFFFFFF00
          key: 000102030405060708090A0B0C0D0E0F101112131415161718191A1B1C1D1E1F
        - terminal_id: 2021222324252627
          terminal_application_id: A0000000090005FFFFFFFFFFFFFFFF00
          key: 202122232425262728292A2B2C2D2E2F

  - applet: locker
    settings:
      # The instance that may pass commands to the locker.
      channel: F043564D0401
