# A card with several applets, and a GlobalPlatform card manager to install and delete more.
# All its keys are published test keys.
description: The card manager (default) and one instance of each of the five applets
# T=0 and T=1. The 88 announces the UICC secure channel, and the historical bytes spell "multi".
atr: 3B 85 80 B1 FE 45 3F C7 88 6D 75 6C 74 69 16
protocols: [t1, t0]
default: card_manager
instances:
  - applet: card_manager
    aid: A000000151000000
    privileges: [registry]           # without it, the manager can neither see nor change other instances
    settings:
      life_cycle: op_ready           # or initialized, or secured
      diversification_data: 0000 0000 0000 0001 0001
      key_sets:                      # the first answers to key version 00
        - version: "30"
          protocol: scp03
          i: "60"                    # a random challenge, R-MAC and response encryption; 70 derives the challenge
          key: 404142434445464748494A4B4C4D4E4F   # for all three; or give enc, mac and dek
        - version: "20"
          protocol: scp02
          i: "15"                    # a random challenge; 55 derives it
          key: 404142434445464748494A4B4C4D4E4F

  # Each of these starts as it does on the built-in card that `like` names, under its applet's AID.
  - {applet: en726_sm, like: en726-sm}
  - {applet: starcos, like: starcos}
  - {applet: scosta, like: scosta}
  - {applet: uicc_secure_channel, like: uicc, aid: F043564D0401}
  - {applet: gscis, like: gscis}
