-- CREATE and REGISTER DF: the stages of a level, the accounting of memory, and the "Sample Generation".
local F = require "_fixture"
local starcos = require "starcos"

F.suite "generation"

local function create_mf(card, space, isf_space)
  return card:send("80 E0 00 00 10 0102030405060708", bytes.number(space, 2), bytes.number(isf_space, 2), "9F9F9F9F")
end

local function register(card, index, space)
  return card:send("80 52", bytes.number(space, 2), "0A DF", index, index, "20202020202020")
end

local function create_df(card, index, isf_space)
  return card:send("80 E0 01 00 0E DF", index, index, "20202020202020", bytes.number(isf_space, 2), "9F9F")
end

local function create_ef(card, id, info) return card:send("80 E0 03 00 10 00", id, "9F9F9F9F9F9F9F9F9F 0000", info) end

local function install_key(card, number)
  return card:send("80 F4 00", 0x80 | number, "11 9F 0F 9F 33 0000 00 03 01", F.pin)
end

test("a card with no MF has no files and no keys", function(card)
  card:send("00 A4 00 00 02 3F00"):expect("6A00")
  card:send("00 A4 02 00 02 0001"):expect("6A00")
  card:send("00 B0 00 00 01"):expect("6982")
  card:send("00 20 20 01 08", F.pin):expect("6A00")
end)

-- An empty level takes 36 bytes: its header of 20, and two preheaders of 8.
for _, ef in ipairs {
  { "a transparent EF of 8 bytes", "81 0008", 20 + 8 },
  { "a transparent EF of 9 bytes", "81 0009", 20 + 12 },
  { "3 linear records of 7 bytes", "82 0307", 20 + 24 },
  { "3 cyclic elements of 7 bytes", "84 0307", 20 + 24 + 4 },
  { "2 compute elements of 5 bytes", "8C 0205", 20 + 12 + 4 },
  { "2 compute elements of 16 bytes", "8C 0210", 20 + 32 + 4 },
} do
  local what, info, size = table.unpack(ef)
  test(("%s: %d bytes, in the MF and in a DF"):format(what, size), function(card)
    local function expect_second(status)
      create_ef(card, 1, info):expect("9000")
      create_ef(card, 2, info):expect(status)
    end
    for _, short_by in ipairs { 0, 4 } do
      local space, status = 36 + 2 * size - short_by, short_by == 0 and "9000" or "6A84"
      create_mf(card, space, 8):expect("9000")
      expect_second(status)
      register(card, 1, space):expect("9000")
      create_df(card, 1, 8):expect("9000")
      expect_second(status)
      card:send("80 E4 00 00 02 3F00"):expect("9000")
    end
  end)
end

test("the MF's space and its ISF's are rounded up to 4 bytes", function(card)
  create_mf(card, 28 + 28 + 24 - 3, 25):expect("9000")
  install_key(card, 1):expect("9000")
  create_ef(card, 1, "81 0005"):expect("6A84")
  create_ef(card, 1, "81 0004"):expect("9000")
end)

test("an ISF has a preheader of 8 bytes, and a key takes 20", function(card)
  create_mf(card, 200, 8 + 2 * 20 + 16):expect("9000")
  install_key(card, 1):expect("9000")
  install_key(card, 2):expect("9000")
  install_key(card, 3):expect("6A84")
end)

test("an ISF of no bytes still takes its preheader", function(card)
  create_mf(card, 32, 0):expect("6A84")
  create_mf(card, 36, 0):expect("9000")
  install_key(card, 1):expect("6A84")
end)

test("DFs share what the MF leaves of 3500 bytes, each rounded up to 4", function(card)
  create_mf(card, 1000, 8):expect("9000")
  register(card, 1, 1997):expect("9000")
  register(card, 2, 501):expect("6A84")
  register(card, 2, 500):expect("9000")
  register(card, 3, 20):expect("6A84")
  create_ef(card, 1, { 0x81, bytes.number(1000 - 36 - 20, 2) }):expect("9000")
end)

test("the bytes that rounding adds cannot be addressed", function(card)
  create_mf(card, 100, 8):expect("9000")
  create_ef(card, 1, "81 0005"):expect("9000")
  card:send("00 B0 00 04 01"):expect("9000")
  card:send("00 B0 00 05 01"):expect("6B00")
end)

test("a level has 31 EFs at most, whatever its DFs and their EFs", function(card)
  create_mf(card, 1000, 8):expect("9000")
  register(card, 1, 1000):expect("9000")
  for _, level in ipairs { "MF", "DF" } do
    if level == "DF" then create_df(card, 1, 8):expect("9000") end
    for id = 1, 31 do create_ef(card, id, "81 0001"):expect("9000") end
    create_ef(card, 0x21, "81 0001"):expect("6A84")
  end
end)

test("the library's sums are the card's", function(card)
  local level = {
    keys = { { id = 1 }, { id = 2 } },
    files = { { id = 1, size = 9 }, { id = 2, structure = "cyclic", records = 3, length = 7 } },
    open = true,
  }
  expect_equal(starcos.space(level), 36 + 2 * 20 + 32 + 48)
  starcos.terminal(card):build(level):create_ef({ id = 3, size = 1 }):expect("6A84")
end)

test("a registered DF cannot be selected until it is created", function(card)
  create_mf(card, 100, 8):expect("9000")
  register(card, 1, 100):expect("9000")
  card:reset()
  card:send("00 A4 00 00 02 DF01"):expect("6A00")
  card:send("00 A4 04 00 08 0120202020202020"):expect("6A00")
  create_df(card, 1, 8):expect("9000")
  card:reset()
  card:send("00 A4 04 00 08 0120202020202020"):expect("9000")
end)

test("a level's conditions bind from its own CREATE End, even across a reset", function(card)
  local level = { space = 200, isf_space = 68, open = true, files = { { id = 1, size = 1 } },
    keys = { { id = 0x81, use = "pin", value = F.pin, access = "never", rewrite = "many" } } }
  local terminal = starcos.terminal(card):build(level)
  level.id, level.aid = F.DF, F.AID
  terminal:build(level)
  local function expect_all(id, status, fresh)
    card:reset()
    terminal:select(id):expect("9000")
    terminal:update_binary(1, 0, "AA"):expect(status)
    terminal:read_binary(1):expect(status)
    terminal:verify(0x81, F.pin):expect(status)
    terminal:update_key(0x81, F.pin):expect(status)
    terminal:create_ef({ id = fresh, size = 1 }):expect(status)
    terminal:install_key({ id = 0x80 | fresh }):expect(status)
  end
  expect_all(0x3F00, "9000", 2)
  terminal:create_end(0x3F00):expect("9000")
  expect_all(0x3F00, "6900", 3)
  expect_all(F.DF, "9000", 2)
  terminal:create_end(F.DF):expect("9000")
  expect_all(F.DF, "6900", 3)
end)

for position, guarded in ipairs { "CREATE EF", "WRITE KEY Install", "CREATE DF", "REGISTER DF" } do
  test(("condition %d of CREATE MF guards %s alone"):format(position, guarded), function(card)
    card:send("80 E0 00 00 10 0102030405060708 0100 0030", hex("9F9F9F9F"):with(position, 0x5F)):expect("9000")
    register(card, 1, 100):expect("9000")
    card:send("80 E0 02 00 02 3F00"):expect("9000")
    create_ef(card, 1, "81 0001"):expect(position == 1 and "6900" or "9000")
    install_key(card, 1):expect(position == 2 and "6900" or "9000")
    register(card, 2, 100):expect(position == 4 and "6900" or "9000")
    create_df(card, 1, 8):expect(position == 3 and "6900" or "9000")
  end)
end

for position, guarded in ipairs { "CREATE EF", "WRITE KEY Install" } do
  test(("condition %d of CREATE DF guards %s alone"):format(position, guarded), function(card)
    create_mf(card, 100, 8):expect("9000")
    register(card, 1, 100):expect("9000")
    card:send("80 E0 01 00 0E DF01 0120202020202020 001C", hex("9F9F"):with(position, 0x5F)):expect("9000")
    card:send("80 E0 02 00 02 DF01"):expect("9000")
    create_ef(card, 1, "81 0001"):expect(position == 1 and "6900" or "9000")
    install_key(card, 1):expect(position == 2 and "6900" or "9000")
  end)
end

test("sample generation: the issuer loads its applications, and no more can follow", function(card)
  card:send("80 E0 00 00 10 0102030405060708 0040 0008 5F5F5F5F"):expect("9000")
  for index = 1, 2 do
    register(card, index, 60):expect("9000")
    create_df(card, index, 8):expect("9000")
    card:send("80 E0 03 00 10 0001 9F5F5F5F5F5F5F5F5F 0000 81 0001"):expect("9000")
    card:send("00 D6 00 00 01", index):expect("9000")
    card:send("80 E0 02 00 02 DF", index):expect("9000")
    card:send("00 A4 00 00 02 3F00"):expect("9000")
  end
  card:send("80 E0 02 00 02 3F00"):expect("9000")

  card:reset()
  register(card, 3, 60):expect("6900")
  for index = 1, 2 do
    card:send("00 A4 00 00 02 DF", index):expect("9000")
    card:send("00 B0 81 00 01"):expect("9000"):expect_data(index)
    card:send("00 D6 81 00 01 AA"):expect("6900")
  end
end)

test("sample generation: applications are loaded as desired", function(card)
  create_mf(card, 64, 8):expect("9000")
  card:send("80 E0 02 00 02 3F00"):expect("9000")
  card:reset()
  register(card, 1, 60):expect("9000")
  create_df(card, 1, 8):expect("9000")
  card:send("80 E0 02 00 02 DF01"):expect("9000")
end)

test("sample generation: maker, issuer and provider each act in a session of their own", { card = "starcos-blank" },
  function(card)
    local terminal = starcos.terminal(card)
    local issuer_key, provider_key = hex "1011121314151617", hex "2021222324252627"
    terminal:check_key("4041424344454647"):expect("9000")
    terminal:complete({ bytes.zeros(16), F.key }):expect("9000")

    card:reset()
    terminal:build {
      key = F.key,
      access = { register_df = "mf == 1", create_df = "mf == 2" },
      keys = {
        { id = 1, use = "authenticate", value = issuer_key, state = 1 },
        { id = 2, use = "authenticate", value = provider_key, state = 2 },
      },
    }

    card:reset()
    register(card, 1, 60):expect("6900")
    terminal:external_authenticate(1, issuer_key):expect("9000")
    register(card, 1, 60):expect("9000")

    card:reset()
    create_df(card, 1, 8):expect("6900")
    terminal:external_authenticate(2, provider_key):expect("9000")
    register(card, 2, 60):expect("6900")
    create_df(card, 1, 8):expect("9000")
    terminal:create_ef({ id = 1, size = 4, access = { read = "always" } }):expect("9000")
    terminal:update_binary(0, 0, "CAFEF00D"):expect("9000")
    terminal:create_end(0xDF01):expect("9000")

    card:reset()
    terminal:select("01"):expect("9000")
    terminal:read_binary(1):expect("9000"):expect_data("CAFEF00D")
    terminal:update_binary(1, 0, "00"):expect("6900")
  end)

test("a torn CREATE EF leaves neither a file nor lost space", function(card)
  create_mf(card, 36 + 20 + 12, 8):expect("9000")
  tear_sweep(card, function() create_ef(card, 1, "82 0304"):expect("9000") end, function()
    create_ef(card, 1, "82 0304"):expect("9000")
    card:send("00 B2 03 0C 04"):expect("9000"):expect_data("FFFFFFFF")
  end)
end)
