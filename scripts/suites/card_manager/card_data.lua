local card_manager = require "card_manager"
local common = require "_common"

suite { name = "SELECT and GET DATA", card = "multi", applet = "card_manager", standard = common.standard }

local fci = tlv(0x6F, tlv(0x84, card_manager.aid), tlv(0xA5, tlv(0x9F65, 0xFF)))
local safe = { safe = true }

test("11.9 SELECT gives the FCI, with the AID and the longest command data", safe, function(card)
  card:select(card_manager.aid):expect("90 00"):expect_data(fci)
end)

test("11.9 SELECT by a part of the AID names the whole AID", safe, function(card)
  card:select("A000000151"):expect("90 00"):expect_data(fci)
end)

test("11.9 SELECT with no AID gives the issuer security domain", safe, function(card)
  card:exchange("00 A4 04 00 00"):expect("90 00"):expect_data(fci)
end)

test("11.9 SELECT with no AID comes back from another applet", function(card)
  card:select(common.gscis):expect("90 00")
  card:exchange("00 A4 04 00 00"):expect("90 00"):expect_data(fci)
  card:exchange("80 CA 00 66 00"):expect("90 00")
end)

test("11.9 SELECT with P2 0C gives no data", safe, function(card)
  card:send(apdu("00 A4 04 0C", card_manager.aid)):expect("90 00"):expect_data("")
end)

test("11.9 SELECT of an unknown AID or a file fails, and the manager stays selected", safe, function(card)
  card:select("A00000000300FF"):expect("6A 82")
  card:exchange("00 A4 00 0C 02 3F00"):expect("6A 82")
  card:exchange("80 CA 00 66 00"):expect("90 00")
end)

test("11.3 card data announces version 2.3, and each protocol with the default keys' first", function(card)
  local function oid(arcs)
    return tlv(0x06, "2A864886FC6B", arcs)
  end
  card:exchange("80 CA 00 66 00"):expect("90 00"):expect_data(tlv(0x66, tlv(0x73, oid "01", tlv(0x60, oid "02 02 03"),
    tlv(0x63, oid "03"), tlv(0x64, oid "04 03 60"), tlv(0x64, oid "04 02 15"))))
end)

test("11.3 key information gives the identifier, version, type and length of each key", function(card)
  card:exchange("80 CA 00 E0 00"):expect("90 00"):expect_data(tlv(0xE0,
    "C004 01 30 88 10", "C004 02 30 88 10", "C004 03 30 88 10",
    "C004 01 20 80 10", "C004 02 20 80 10", "C004 03 20 80 10"))
end)

test("11.3 CPLC has 42 bytes", safe, function(card)
  expect_equal(#tlv.find(card:exchange("80 CA 9F 7F 00"):expect("90 00").data, 0x9F7F), 42)
end)

test("11.3 class 00 gives the value without its tag and length", function(card)
  for _, tag in ipairs { 0x66, 0xC1, 0xCF, 0xE0, 0x9F7F } do
    local object = card:exchange("80 CA", bytes.number(tag, 2), 0):expect("90 00").data
    card:exchange("00 CA", bytes.number(tag, 2), 0):expect("90 00"):expect_data(tlv.find(object, tag))
  end
end)

local identified = { iin = "123456", cin = "0A0B0C0D", cplc = ("C5"):rep(42), diversification_data = ("D1"):rep(10) }
test("11.3 the card's numbers come from its profile", { settings = identified }, function(card)
  card:exchange("80 CA 00 42 00"):expect_data(tlv(0x42, identified.iin))
  card:exchange("80 CA 00 45 00"):expect_data(tlv(0x45, identified.cin))
  card:exchange("80 CA 9F 7F 00"):expect_data(tlv(0x9F7F, identified.cplc))
  card:exchange("80 CA 00 CF 00"):expect_data(tlv(0xCF, identified.diversification_data))
  expect_equal(card:exchange("80 50 00 00 08", bytes.zeros(8), 0).data:sub(1, 10), identified.diversification_data)
end)

test("11.3 the sequence counter is that of the first key set that has one", function(card)
  card:exchange("80 CA 00 C1 00"):expect("90 00"):expect_data("C1 02 0000")
  card_manager.open(card, { version = 0x20 }):exchange("80 CA 00 C1 00"):expect("90 00"):expect_data("C1 02 0001")
end)

test("11.3 SCP03 with random challenges has no counter", common.only_keys { protocol = "scp03" }, function(card)
  card:exchange("80 CA 00 C1 00"):expect("6A 88")
end)

test("11.3 an object that the card lacks is not found", safe, function(card)
  card:exchange("80 CA 00 00 00"):expect("6A 88")
  card:exchange("80 CA DF 7E 00"):expect("6A 88")
end)

test("11.3 GET DATA takes no data", function(card)
  card:exchange("80 CA 00 66 01 00 00"):expect("67 00")
end)

test("11.1.3 an unknown class or instruction is refused", safe, function(card)
  card:exchange("A0 CA 00 66 00"):expect("6E 00")
  card:exchange("80 02 00 00 00"):expect("6D 00")
end)
