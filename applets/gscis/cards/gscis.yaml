# The card of appendices A and B of NIST's GSC-IS 2.1 test scenarios. Its PIN and keys are test values.
description: GSC-IS 2.1 file-system card, as NIST's test scenarios need it
atr: 3B 85 80 01 47 53 43 49 53 49   # T=0 and T=1; the historical bytes spell GSCIS
protocols: [t1, t0]
default: gscis

instances:
  - applet: gscis
    settings:
      # PINs and keys, by the reference that P2 carries.
      pins:
        0: {value: 0001000200030004, tries: 3}
      keys:
        0:
          algorithm: 3des
          value: 404142434445464748494A4B4C4D4E4F
          uses: [external, internal]
          access: pin   # INTERNAL AUTHENTICATE needs the PIN
          tries: 3      # of EXTERNAL AUTHENTICATE
        1:
          algorithm: 3des
          value: 404142434445464748494A4B4C4D4E4F
          uses: [sign]

      # The files under the MF, by ID. One that has `files` is a DF.
      files:
        0001: {read: always, update: always, data: 0104 01010101 0204 02020202 0304 03030303 0404 04040404}
        0002: {read: pin, update: pin, data: 1104 05050505}
        0004: {read: xauth, update: xauth, data: 4104 08080808}
        0101:
          files:
            0003: {read: xauth, update: xauth, data: 2104 06060606 2204 07070707}
        DB00:   # the Card Capability Container
          read: always
          update: never
          data:
            - F0 15 A000000116 00 01 0000000000000000000000000001   # card identifier: RID, maker, type, number
            - F1 01 21                                              # container version
            - F2 01 21                                              # grammar version
            - F3 10 A000000116 01 0001 3F00 00 00 00000000          # a card URL for each container
            - F3 10 A000000116 01 0002 3F00 00 00 00000000
            - F3 10 A000000116 01 0003 0101 00 00 00000000
            - F3 10 A000000116 01 0004 3F00 00 00 00000000
            - F4 01 00                                              # no PKCS #15
            - F5 01 00                                              # no registered data model
            - F6 00                                                 # no table of access rules
            - F7 00 FA00 FB00 FC00 FD00 FE00                        # the other objects are empty
