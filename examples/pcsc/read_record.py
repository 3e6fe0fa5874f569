#!/usr/bin/python3
"""Reads the first record of the `gscis` card in the first reader that has a card. It knows nothing of cardvm."""

from smartcard.CardRequest import CardRequest
from smartcard.util import toBytes, toHexString

card = CardRequest(timeout=10).waitforcard().connection
card.connect()
print("ATR", toHexString(card.getATR()))
for command in "00 A4 02 0C 02 00 01", "00 B0 00 00 06":
    data, sw1, sw2 = card.transmit(toBytes(command))
    print(command, "->", toHexString(data + [sw1, sw2]))
