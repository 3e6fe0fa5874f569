"""read_passport.py MRZ_INFORMATION FILE_ID: prints a passport's file in hex, as libmrtd reads it over PC/SC."""

import ctypes
import os
import sys

from smartcard.CardRequest import CardRequest
from smartcard.util import toBytes

bridge = ctypes.CDLL(os.environ["NFC_BRIDGE"], ctypes.RTLD_GLOBAL)
mrtd = ctypes.CDLL("libmrtd.so.0")
card = CardRequest(timeout=10).waitforcard().connection
card.connect()


@ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_size_t, ctypes.c_void_p, ctypes.c_size_t)
def transceive(command, size, response, room):
    data, sw1, sw2 = card.transmit(list(ctypes.string_at(command, size)))
    answer = bytes(data + [sw1, sw2])[:room]
    ctypes.memmove(response, answer, len(answer))
    return len(answer)


bridge.set_transceive(transceive)
if card.transmit(toBytes("00 A4 04 0C 07 A0000002471001"))[1:] != (0x90, 0x00):
    sys.exit("the card is no passport")

enc_key, mac_key = ctypes.create_string_buffer(16), ctypes.create_string_buffer(16)
counter = ctypes.byref(ctypes.c_uint64())
mrtd.mrtd_bac_randomize_rndifd_kifd()
if mrtd.mrtd_bac_keyhandshake(None, sys.argv[1].encode(), enc_key, mac_key, counter) != 0:
    sys.exit("basic access control failed")

content, length = ctypes.create_string_buffer(65536), ctypes.c_int()
if mrtd.mrtd_fileread_read(None, bytes.fromhex(sys.argv[2]), content, ctypes.byref(length), enc_key, mac_key, counter):
    sys.exit("the file cannot be read")
print(content.raw[: length.value].hex().upper())
