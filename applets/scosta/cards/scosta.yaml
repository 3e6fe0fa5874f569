# A SCOSTA-CL 1.2 card as it leaves the factory. It has no files, and answers 6A82 until the MF is created:
#   00 E0 00 00 09 62 07 82 01 38 83 02 3F 00
description: SCOSTA-CL 1.2, blank, with no MF
atr: 3B 86 80 31 FE 45 53 43 4F 53 54 41 95   # T=0 and T=1; "SCOSTA"
protocols: [t1, t0, tcl]
default: scosta
instances:
  - applet: scosta
    # The chip's serial number, data object 46, is drawn at random unless it is given:
    # settings: {serial: 43564D03 00000001}
