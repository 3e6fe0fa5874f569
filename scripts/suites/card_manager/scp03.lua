local card_manager = require "card_manager"
local common = require "_common"
local scp03 = require "card_manager.scp03"

suite { name = "SCP03", card = "multi", applet = "card_manager", standard = common.standard }

local level = card_manager.level
local function keys(set)
  set.protocol = "scp03"
  return common.only_keys(set)
end

test("D 7.1.1 INITIALIZE UPDATE gives the key information and a random challenge, and writes nothing", function(card)
  card:random("C1C2C3C4C5C6C7C8")
  local writes = card:writes()
  local answer = card:exchange(apdu("80 50 30 00", bytes.zeros(8), 0)):expect("90 00").data
  expect_equal(#answer, 29)
  expect_equal(answer:sub(11, 21), "30 03 60 C1C2C3C4C5C6C7C8")
  expect_equal(card:writes(), writes)
end)

test("D 6.2.2.1 with i=70 the challenge comes from a counter of challenges", keys { i = "70" }, function(card)
  for count = 1, 3 do
    local scp = card_manager.initialize(card).scp
    expect_equal(scp.counter, count)
    expect_equal(scp.card_challenge,
      scp03.derive(card_manager.test_key, 0x02, bytes.number(count, 3) .. card_manager.aid, 8))
    card:reset()
  end
  card_manager.open(card):exchange("80 CA 00 C1 00"):expect_data("C1 03 000004")
end)

test("D 6.2.2.1 a counter at its end gives no challenge", keys { i = "70", sequence_counter = 0xFFFFFE }, function(card)
  expect_equal(card_manager.open(card).scp.counter, 0xFFFFFF)
  card:exchange(apdu("80 50 00 00", bytes.zeros(8), 0)):expect("69 85")
end)

test("random_challenge lets a test choose the challenge", keys { i = "70", random_challenge = true }, function(card)
  card:random("C1C2C3C4C5C6C7C8")
  local scp = card_manager.open(card).scp
  expect_equal(scp.card_challenge, "C1C2C3C4C5C6C7C8")
  expect_equal(scp.counter, 1)
end)

for _, agreed in ipairs { 0x11, 0x13 } do
  test(("D 6.2.5 at level %02X a response ends with its R-MAC"):format(agreed), function(card)
    local plain = card:exchange("80 CA 00 E0 00").data
    local session = card_manager.open(card, { level = agreed })
    local raw = card:exchange(session:wrap("80 CA 00 E0 00")):expect("90 00")
    raw:expect_data(plain, session.scp.response_mac:cmac(bytes(session.scp.chain, plain, "9000")):sub(1, 8))
  end)
end

test("D 6.2.7 at level 33 each response is enciphered under its own counter", function(card)
  local plain = card:exchange("80 CA 00 E0 00").data
  local session = card_manager.open(card, { level = level.response_encryption })
  for count = 1, 3 do
    local raw = card:exchange(session:wrap("80 CA 00 E0 00")):expect("90 00")
    local icv = session.scp.enc:encrypt_ecb(bytes(0x80, bytes.zeros(14), count))
    expect_equal(raw.data:sub(1, -9), session.scp.enc:encrypt_cbc(crypto.pad(plain, 16), icv))
    session.scp:unwrap(raw, session.level):expect_data(plain)
  end
end)

test("D 6.2.6 data without padding ends the session, even under a right MAC", function(card)
  local session = card_manager.open(card, { level = level.encryption })
  local enc, header = session.scp.enc, hex "84 F2 80 02"
  local data = enc:encrypt_cbc(tlv(0x4F, hex("AA"):rep(14)), enc:encrypt_ecb(bytes(bytes.zeros(15), 1)))
  card:exchange(apdu(header, session.scp:sign(header, data), 0)):expect("69 82")
  session:exchange("80 CA 00 66 00"):expect("69 82")
end)

test("D 6.2.7 a response without data is an R-MAC alone", function(card)
  local session = card_manager.open(card, { level = level.response_encryption })
  local raw = card:exchange(session:wrap(apdu("80 F0 40 80", common.gscis))):expect("90 00")
  expect_equal(#raw.data, 8)
  session.scp:unwrap(raw, session.level):expect_data("")
end)

test("D 6.2.5 an error has no R-MAC, and the session goes on", function(card)
  local session = card_manager.open(card, { level = level.response_encryption })
  card:exchange(session:wrap("80 CA DF 7E 00")):expect("6A 88"):expect_data("")
  session:exchange(common.list_manager):expect("90 00")
end)

test("the host refuses a response whose data, R-MAC or status was changed", function(card)
  local session = card_manager.open(card, { level = level.response_mac })
  local data = card:exchange(session:wrap(common.list_manager)).data
  for _, forged in ipairs {
    cardvm.response(data:with(1, 0xE4), 0x9000),
    cardvm.response(common.flip_last(data), 0x9000),
    cardvm.response(data, 0x6310),
    cardvm.response("", 0x9000),
  } do
    expect_error(function() session.scp:unwrap(forged, session.level) end, "R-MAC is wrong")
  end
end)

for _, case in ipairs { { "00", 0x03 }, { "30", 0x13 } } do
  local i, highest = table.unpack(case)
  test(("D 5.1 i=%s offers no level above %02X"):format(i, highest), keys { i = i }, function(card)
    for _, asked in ipairs { 0x01, 0x03, 0x11, 0x13, 0x33 } do
      card_manager.initialize(card):authenticate(asked):expect(asked <= highest and "90 00" or "6A 86")
    end
  end)
end

test("D 7.1.2 response protection needs the matching command protection", function(card)
  for _, asked in ipairs { 0x10, 0x21, 0x23, 0x30, 0x31 } do
    card_manager.initialize(card):authenticate(asked):expect("6A 86")
  end
end)

for _, size in ipairs { 16, 24, 32 } do
  local three = { enc = ("12"):rep(size), mac = ("34"):rep(size), dek = ("56"):rep(size) }
  test(("D 6.2.1 three different AES-%d keys open a session"):format(8 * size), keys(three), function(card)
    local session = card_manager.open(card, { enc = three.enc, mac = three.mac, dek = three.dek, level = 0x33 })
    session:put_keys { version = 0x02, key = common.wrong_key }:expect("90 00")
  end)
end
