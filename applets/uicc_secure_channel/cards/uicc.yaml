# A UICC with one secure-channel endpoint, set up as the test card of ETSI TS 103 484-2.
# Its key is a test key: everyone knows it.
description: A UICC with a secure-channel application (ETSI TS 102 484)

# 88, the first TB after T=15, tells the terminal that the card has the secure channel.
atr: 3B 85 80 B1 FE 45 3F C7 88 80 73 F4 21 1F 46
protocols: [t1, t0]

default: uicc_secure_channel
instances:
  - applet: uicc_secure_channel
    aid: A0000000090005FFFFFFFFFFFFFFF000
    settings:
      # The contents of EF_ICCID, which are also the UICC_ID.
      iccid: 89991111FFFFFFFFFFFF

      endpoints:
        - aid: A0000000090005FFFFFFFFFFFFFFF000
          # The largest TRANSACT DATA block that a terminal may ask for, 10 to 255.
          container_size: 255
          # Plain commands get 6989.
          channel_required: true
          # The Test Data command is behind this endpoint. For an applet of your own, give its instance's AID:
          # application: F0000000010001

      keys:
        - terminal_id: 1011121314151617
          terminal_application_id: A0000000090005FFFFFFFFFFFFFFFF00
          key: 000102030405060708090A0B0C0D0E0F101112131415161718191A1B1C1D1E1F
          # A key serves every endpoint unless it names one:
          # endpoint: A0000000090005FFFFFFFFFFFFFFF000
          # Each limit is as high as it can be unless it is set:
          # limits: {master_sas: 10, connection_sas: 100, transactions: 1000}
