local card_manager = require "card_manager"
local common = require "_common"

suite { name = "SCP02", card = "multi", applet = "card_manager", standard = common.standard }

local scp02 = { version = 0x20 }
local function keys(set)
  set.protocol = "scp02"
  return common.only_keys(set)
end

test("E.5.1 INITIALIZE UPDATE gives the key information, the counter and a random challenge", function(card)
  card:random("C1C2C3C4C5C6")
  local answer = card:exchange(apdu("80 50 20 00", bytes.zeros(8), 0)):expect("90 00").data
  expect_equal(#answer, 28)
  expect_equal(answer:sub(11, 20), "20 02 0000 C1C2C3C4C5C6")
end)

test("E.1.2 the counter counts the sessions that open, and survives a reset", function(card)
  card_manager.initialize(card, scp02)
  card_manager.initialize(card, { version = 0x20, key = common.wrong_key }):authenticate():expect("63 00")
  expect_equal(card_manager.open(card, scp02).scp.counter, 0)
  card:reset()
  expect_equal(card_manager.open(card, scp02).scp.counter, 1)
end)

test("E.1.2 a counter at its end opens no more sessions", keys { sequence_counter = 0xFFFE }, function(card)
  expect_equal(card_manager.open(card).scp.counter, 0xFFFE)
  card:exchange(apdu("80 50 00 00", bytes.zeros(8), 0)):expect("69 85")
end)

test("E.1.2 a session whose counter cannot be written does not open", function(card)
  local session = card_manager.initialize(card, scp02)
  card:fault("failed_write")
  session:authenticate():expect("65 81")
  session:exchange(common.list_manager):expect("69 82")
end)

test("E.4.2.3 with i=55 the challenge is the MAC of the AID", keys { i = "55" }, function(card)
  for _ = 1, 2 do
    local scp = card_manager.open(card).scp
    expect_equal(scp.card_challenge, scp.mac:retail_mac(crypto.pad(card_manager.aid)):sub(1, 6))
  end
end)

test("with i=55 a handshake cannot be replayed on a second channel", keys { i = "55" }, function(card)
  local channel = common.open_channel(card)
  card:select(card_manager.aid, channel):expect("90 00")
  local first = card_manager.initialize(card, { host_challenge = bytes.zeros(8) })
  local second = card_manager.initialize(card, { host_challenge = bytes.zeros(8), channel = channel })
  expect_equal(second.scp.host_cryptogram, first.scp.host_cryptogram)
  first:authenticate():expect("90 00")
  second:authenticate():expect("69 85")
end)

test("E.5.2 i=15 has no R-MAC", function(card)
  for _, level in ipairs { 0x10, 0x11, 0x13, 0x33 } do
    card_manager.initialize(card, scp02):authenticate(level):expect("6A 86")
  end
end)

test("E.4.6 an empty data field may also come as a block of padding", function(card)
  local scp = card_manager.open(card, { version = 0x20, level = card_manager.level.encryption }).scp
  local header = hex "84 CA 00 C1"
  card:exchange(apdu(header, scp.enc:encrypt_cbc(crypto.pad("")) .. scp:sign(header, bytes()), 0)):expect("90 00")
end)

local three = { enc = ("12"):rep(8) .. ("34"):rep(8), mac = ("56"):rep(8) .. ("78"):rep(8), dek = ("9A"):rep(16) }
test("E.4.1 each session key comes from its own static key", keys(three), function(card)
  local session = card_manager.open(card, { enc = three.enc, mac = three.mac, dek = three.dek, level = 0x03 })
  session:put_keys { version = 0x02, key = common.wrong_key }:expect("90 00")
end)
