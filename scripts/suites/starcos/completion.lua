-- "Card Completion", "Versions", and what the settings change.
local F = require "_fixture"
local starcos = require "starcos"

F.suite "completion and versions"

local AUTH_KEY = hex "4041424344454647"
local BLANK = { card = "starcos-blank" }

local function checked(card)
  local terminal = starcos.terminal(card)
  terminal:check_key(AUTH_KEY):expect("9000")
  return terminal
end

test("before completion only GET CARD DATA and the completion commands exist", BLANK, function(card)
  card:exchange("80 F6 00 00 08"):expect("9000")
  for _, header in ipairs { "80E0", "80F8", "8030", "0082", "0084", "8032", "0088", "80F2", "8076", "808A", "00B0",
    "00B2", "8052", "8034", "8036", "00A4", "00D6", "00DC", "0020", "8024", "80F4", "80E4" } do
    card:send(header, "00 00 00"):expect("6D00")
  end
end)

test("card-individual authentication wants the serial number enciphered",
  { card = "starcos-blank", settings = { serial_number = "4E6F772069732074", auth_key = "0123456789ABCDEF" } },
  function(card)
    card:send("80 10 00 00 08 0123456789ABCDEF"):expect("63C4")
    card:send("80 10 00 00 08 3FA40E8A984D4815"):expect("9000") -- FIPS 81, table B1
  end)

test("batch authentication wants the key itself",
  { card = "starcos-blank", settings = { batch_authentication = true } }, function(card)
    starcos.terminal(card):check_key(AUTH_KEY):expect("63C4")
    starcos.terminal(card):check_key(AUTH_KEY, true):expect("9000")
  end)

test("CHECK KEY has five tries, which outlast a reset and come back with the right key", BLANK, function(card)
  local terminal = starcos.terminal(card)
  for left = 4, 1, -1 do
    terminal:check_key(F.wrong):expect(0x63C0 | left)
    card:reset()
  end
  terminal:check_key(AUTH_KEY):expect("9000")
  terminal:check_key(F.wrong):expect("63C4")
end)

test("a reset forgets CHECK KEY and keeps what was loaded", BLANK, function(card)
  checked(card)
  card:send("80 12 80 20 02 AABB"):expect("9000")
  card:reset()
  card:send("80 12 80 22 02 CCDD"):expect("6900")
  checked(card)
  card:send("80 12 80 22 02 CCDD"):expect("9000")
  card:send("80 14 00 00 04 0004", crypto.crc16 "AABBCCDD"):expect("9000")
end)

test("the checksum is CRC-16/CCITT-FALSE, and a wrong one leaves the card uncompleted", BLANK, function(card)
  checked(card)
  card:send("80 12 80 20 09", bytes.text "123456789"):expect("9000")
  card:send("80 14 00 00 04 0009 29B0"):expect("6500")
  card:send("00 84 00 00 08"):expect("6D00")
  card:send("80 14 00 00 04 0009 29B1"):expect("9000")
  card:reset()
  card:send("00 84 00 00 08"):expect("9000")
end)

test("completion loads the key for CREATE MF, the version number and the private class", BLANK, function(card)
  local image = bytes(bytes.zeros(16), F.key, bytes.zeros(0x8118 - 0x8038), "0102 07 0900", "B0", "FFFF")
  checked(card):complete(image):expect("9000")
  card:send("80 F6 00 01 00"):expect("6E00")
  card:exchange("B0 F6 00 01 00"):expect("9000"):expect_data("80 02 0102  81 01 07  82 02 0900")
  card:send("B0 E0 00 00 10 0102030405060708 0100 0030 9F9F9F9F"):expect("63C4")
  starcos.terminal(card, 0xB0):build { key = F.key }
end)

test("a private class that could never reach the card is not taken", BLANK, function(card)
  checked(card):complete(bytes.zeros(256)):expect("9000")
  card:exchange("80 F6 00 00 08"):expect("9000")
end)

test("completion commands keep class 80 beside another private class",
  { card = "starcos-blank", settings = { private_class = "A0" } }, function(card)
    local terminal = starcos.terminal(card, 0xA0)
    card:send("A0 10 00 00 08", F.wrong):expect("6E00")
    terminal:check_key(AUTH_KEY):expect("9000")
    terminal:complete():expect("9000")
    terminal:build {}
  end)

test("a torn completion can be done again", BLANK, function(card)
  local function complete() checked(card):complete({ bytes.zeros(16), F.key }):expect("9000") end
  tear_sweep(card, complete, function()
    complete()
    starcos.terminal(card):build { key = F.key }
  end)
end)

test("the private class is the card's own, also in a purse's MAC", { settings = { private_class = "90" } },
  function(card)
    local terminal = F.issue(card, 0x90)
    card:send("80 F2 00 01 01"):expect("6E00")
    card:send("90 02 00 00 00"):expect("6D00")
    terminal:secure_decrease(F.COMPUTE, 1, F.PURSE, F.key):expect("9000")
  end)

test("GET CARD DATA gives the serial number, whole or in part", { settings = { serial_number = "1122334455667788" } },
  function(card)
    card:exchange("80 F6 00 00 00"):expect("9000"):expect_data("1122334455667788")
    card:send("80 F6 00 00 03"):expect("9000"):expect_data("112233")
  end)

test("CREATE MF wants the profile's key", { settings = { create_mf_key = "0123456789ABCDEF" } }, function(card)
  card:send("80 E0 00 00 10 0102030405060708 0100 0030 9F9F9F9F"):expect("63C4")
  starcos.terminal(card):build { key = F.key }
end)

test("DELETE MF restores the delivery state", function(card)
  F.expect_unchanged(card, function()
    local terminal = F.issue(card)
    terminal:verify(F.PIN, F.pin):expect("9000")
    terminal:select(F.DF):expect("9000")
    terminal:delete_mf():expect("9000")
    terminal:select(0x3F00):expect("6A00")
  end)
  local terminal = starcos.terminal(card):build { files = F.probes("mf", 1) }
  expect_equal(F.state(terminal, 1), 15, "the MF's state")
end)

test("only a test card has DELETE MF", { settings = { test_card = false } }, function(card)
  starcos.terminal(card):build({}):delete_mf():expect("6D00")
end)

for _, version in ipairs {
  { digit = 1, t0 = true, t1 = true, eeprom = 3500, enciphers = true },
  { digit = 2, t0 = true, eeprom = 3500, enciphers = true },
  { digit = 3, t1 = true, eeprom = 3500, enciphers = true },
  { digit = 5, t1 = true, eeprom = 3700 },
  { digit = 6, t0 = true, t1 = true, eeprom = 3700 },
  { digit = 7, t0 = true, eeprom = 3700 },
} do
  local name = ("1.2-1-%d-0"):format(version.digit)
  for _, protocol in ipairs { "t0", "t1" } do
    local options = { settings = { version = name }, protocol = protocol }
    if version[protocol] then
      test(("version %s under %s has its number, memory and commands"):format(name, protocol), options, function(card)
        card:exchange("80 F6 00 01 00"):expect("9000"):expect_data("80 02 0102 81 01 01 82 02", version.digit, 0)
        card:exchange("80 F6 00 02 00"):expect("9000"):expect_data("4440 05", bytes.number(version.eeprom, 2))
        local terminal = F.issue(card)
        terminal:encrypt(F.CRYPT, "00"):expect(version.enciphers and "9000" or "6D00")
        terminal:internal_authenticate(F.AUTH, F.key):expect(version.enciphers and "9000" or "6D00")
        terminal:mutual_authenticate(F.AUTH, F.key):expect("9000")
        terminal:delete_mf():expect("9000")
        card:send("80 E0 00 00 10 0102030405060708", bytes.number(version.eeprom + 1, 2), "0008 9F9F9F9F")
          :expect("6A84")
        terminal:build { space = version.eeprom }
      end)
    else
      test(("version %s does not run under %s"):format(name, protocol), options, function(card)
        card:send("80 F6 00 00 08"):expect("6999")
      end)
    end
  end
end

for _, wrong in ipairs {
  { { version = "1.2-1-4-0" }, "expected one of 1.2-1-1-0, " },
  { { private_class = "81" }, "expected a class from 80 to BC" },
  { { key_addressing = "x" }, "expected one of both, iso, starcos_x" },
  { { serial_number = "0102" }, "8 bytes" },
} do
  test(("a wrong %s is refused with its cause"):format((next(wrong[1]))), function()
    expect_error(function() cardvm.card("starcos", { settings = wrong[1] }) end, wrong[2])
  end)
end
