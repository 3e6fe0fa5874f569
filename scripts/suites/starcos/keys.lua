-- "Key Management": addressing, attributes, rewriting, fault counters, PINs and PUKs.
local F = require "_fixture"
local starcos = require "starcos"

F.suite "keys, PINs and PUKs"

local function iso(number, current) return (current and 0x80 or 0) | number end
local function starcos_x(number, current) return number << 3 | (current and 5 or 4) end

local function numbered_pins(identifier)
  local keys = {}
  for number = 1, 31 do keys[number] = { id = identifier(number), use = "pin", value = bytes.number(number, 8) } end
  return keys
end

for _, name in ipairs { "iso", "starcos_x" } do
  local coding = name == "iso" and iso or starcos_x
  test(("%s coding names all 31 keys of the MF and of a DF"):format(name), { settings = { key_addressing = name } },
    function(card)
      local df_keys = numbered_pins(function(number) return coding(number, true) end)
      for number = 1, 31 do
        df_keys[number].value = bytes.number(100 + number, 8)
        table.insert(df_keys, { id = coding(number, false) })
      end
      local terminal = starcos.terminal(card)
        :build { keys = numbered_pins(coding), dfs = { { id = F.DF, aid = F.AID, keys = df_keys } } }
      terminal:select(F.DF):expect("9000")
      for number = 1, 31 do
        terminal:verify(coding(number, false), bytes.number(number, 8)):expect("9000")
        terminal:verify(coding(number, true), bytes.number(100 + number, 8)):expect("9000")
      end
      terminal:verify(name == "iso" and starcos_x(4) or iso(1), F.pin):expect("6A86")
    end)
end

test("by default a key answers to both codings, and in the MF to both levels", function(card)
  local terminal = starcos.terminal(card):build { keys = numbered_pins(function(number) return 0x80 | number end) }
  local function expect_key(kid, number) terminal:verify(kid, bytes.number(number, 8)):expect("9000") end
  for number = 1, 31 do expect_key(iso(number, true), number) end
  for number = 1, 11 do expect_key(iso(number), number) end
  for number = 1, 15 do
    expect_key(starcos_x(number), number)
    expect_key(starcos_x(number, true), number)
  end
end)

test("a key installed in one coding takes its number in the other", function(card)
  local terminal = F.issue(card)
  terminal:install_key({ id = starcos_x(1, true) }):expect("6981")
  terminal:select(F.DF):expect("9000")
  terminal:verify(starcos_x(1), F.pin):expect("9000")
end)

local USES = {
  { 0x01, "VERIFY", function(t) return t:verify(9, F.key) end },
  { 0x01, "VERIFY AND CHANGE", function(t) return t:change_pin(9, F.key, F.key) end },
  { 0x02, "a PUK's use", function(t) return t:unblock_pin(9, F.key, F.pin) end },
  { 0x04, "CRYPT", function(t) return t:encrypt(9, "00") end },
  { 0x08, "INTERNAL AUTHENTICATE", function(t) return t:internal_authenticate(9, F.key) end, akd = 0x01 },
  { 0x08, "EXTERNAL AUTHENTICATE", function(t) return t:external_authenticate(9, F.key) end, akd = 0x02 },
  { 0x08, "MUTUAL AUTHENTICATE", function(t) return t:mutual_authenticate(9, F.key) end, akd = 0x04 },
  { 0x20, "SECURE INCREASE", function(t) return t:secure_increase(F.COMPUTE, 1, 9, F.key) end },
  { 0x40, "SECURE DECREASE", function(t) return t:secure_decrease(F.COMPUTE, 1, 9, F.key) end },
}

local function expect_uses(card, akd, attributes, allows)
  local terminal = F.issue(card)
  card:send("80 F4 00 09 11 9F 0D 5F 33 0000", akd, "00", attributes, F.key):expect("9000")
  for _, use in ipairs(USES) do
    expect_equal(use[3](terminal).sw, allows(use) and 0x9000 or 0x6985, "the status of " .. use[2])
  end
end

for _, attribute in ipairs { 0x01, 0x02, 0x04, 0x08, 0x10, 0x20, 0x40 } do
  test(("attribute %02X allows its own commands and no others"):format(attribute), function(card)
    expect_uses(card, 0x00, attribute, function(use) return use[1] == attribute end)
  end)
end

for akd = 0, 7 do
  test(("AKD %02X picks among the three authentications"):format(akd), function(card)
    expect_uses(card, akd, 0x88, function(use) return use.akd and akd & use.akd ~= 0 end)
  end)
end

test("an AKD gives nothing to a key that is not for authentication", function(card)
  expect_uses(card, 0x07, 0x80, function() return false end)
end)

test("a PUK that is marked as a PIN too cannot change itself", function(card)
  expect_uses(card, 0x00, 0x03, function(use) return use[1] == 0x02 end)
end)

for _, write in ipairs {
  { 0x00, 0, "write never" }, { 0x80, 0, "write never, virgin" }, { 0x82, 0, "the undefined coding" },
  { 0x01, 0, "write once, not virgin" }, { 0x81, 1, "write once, virgin" },
  { 0x03, 3, "write multiple" }, { 0x83, 3, "write multiple, virgin" },
} do
  local info, allowed, name = table.unpack(write)
  test(("%s: %d of 3 updates succeed"):format(name, allowed), function(card)
    local terminal = F.issue(card)
    card:send("80 F4 00 09 11 9F 0F 9F 33 0000 00", info, "01", bytes.zeros(8)):expect("9000")
    for count = 1, 3 do
      terminal:update_key(9, bytes.number(count, 8)):expect(count <= allowed and "9000" or "6981")
      card:reset()
    end
    terminal:verify(9, bytes.number(allowed, 8)):expect("9000")
  end)
end

test("a key's write condition is apart from its condition of use", function(card)
  local terminal = F.issue(card)
  terminal:install_key({ id = 9, use = "pin", value = F.pin, rewrite = "once", write = "mf == 4" }):expect("9000")
  terminal:update_key(9, F.wrong):expect("6900")
  terminal:external_authenticate(F.AUTH, F.key):expect("9000")
  terminal:update_key(9, F.wrong):expect("9000")
  terminal:verify(9, F.wrong):expect("9000")
end)

test("a DF rewrites a global key only if its dummy record allows that too", function(card)
  local terminal = F.issue(card):build { id = 0xDF02, aid = "02", keys = { { id = F.PIN, write = "always" } } }
  terminal:select(F.DF):expect("9000")
  terminal:update_key(F.PIN, F.wrong):expect("6900")
  terminal:select(0xDF02):expect("9000")
  terminal:update_key(F.PIN, F.wrong):expect("9000")
  terminal:select(0x3F00):expect("9000")
  terminal:verify(F.PIN, F.wrong):expect("9000")
end)

for _, limit in ipairs { 1, 3, 14 } do
  test(("a PIN with %d tries counts them down and blocks"):format(limit), function(card)
    local terminal = starcos.terminal(card):build { keys = { { id = 1, use = "pin", value = F.pin, tries = limit } } }
    for left = limit - 1, 0, -1 do
      terminal:verify(1, F.wrong):expect(0x63C0 | left)
      card:reset()
      card:send("80 F2 00 01 01"):expect("9000"):expect_data(limit << 4 | left)
    end
    F.expect_unchanged(card, function() terminal:verify(1, F.pin):expect("6983") end)
  end)
end

test("each right presentation gives all tries back", function(card)
  local terminal = F.issue(card)
  for _, use in ipairs {
    { F.PIN, F.pin, terminal.verify },
    { F.AUTH, F.key, terminal.external_authenticate },
    { F.AUTH, F.key, terminal.mutual_authenticate },
    { F.PURSE, F.key, function(_, kid, key) return terminal:secure_increase(F.COMPUTE, 1, kid, key) end },
    { F.PUK, F.puk, function(_, kid, puk) return terminal:unblock_pin(kid, puk, F.pin) end },
  } do
    local kid, right, present = table.unpack(use)
    present(terminal, kid, F.wrong):expect("63C2")
    present(terminal, kid, F.wrong):expect("63C1")
    present(terminal, kid, right):expect("9000")
    expect_equal(terminal:tries(kid), 3)
  end
end)

test("a counter can be installed partly spent", function(card)
  local terminal = F.issue(card)
  card:send("80 F4 00 09 11 9F 0F 9F 52 0000 00 00 01", F.pin):expect("9000")
  card:send("80 F2 00 09 01"):expect("9000"):expect_data("52")
  terminal:verify(9, F.pin):expect("9000")
  card:send("80 F2 00 09 01"):expect("9000"):expect_data("55")
end)

test("a counter never starts above its limit", function(card)
  local terminal = F.issue(card)
  card:send("80 F4 00 09 11 9F 0F 9F 25 0000 00 00 01", F.pin):expect("9000")
  expect_equal(terminal:tries(9), 2)
end)

test("a counter of FF never blocks", function(card)
  local terminal = starcos.terminal(card):build { keys = { { id = 1, use = "pin", value = F.pin } } }
  F.expect_unchanged(card, function()
    for _ = 1, 20 do terminal:verify(1, F.wrong):expect("63CF") end
  end)
  card:send("80 F2 00 01 01"):expect("9000"):expect_data("FF")
  terminal:verify(1, F.pin):expect("9000")
end)

local function block(terminal, kid)
  for _ = 1, 3 do terminal:verify(kid, F.wrong):expect("63CX") end
end

test("a global PIN is blocked for all levels, and a current one for its own", function(card)
  local terminal = F.issue(card):build { id = 0xDF02, aid = "02",
    keys = { { id = F.PIN }, { id = 0x81, use = "pin", value = F.pin, tries = 3 } } }
  terminal:select(0xDF02):expect("9000")
  block(terminal, 0x81)
  terminal:verify(F.PIN, F.pin):expect("9000")
  block(terminal, F.PIN)
  for _, level in ipairs { F.DF, 0x3F00 } do
    terminal:select(level):expect("9000")
    expect_equal(terminal:tries(F.PIN), 0)
    terminal:verify(F.PIN, F.pin):expect("6983")
  end
end)

test("VERIFY AND CHANGE replaces a PIN, even one that WRITE KEY cannot", function(card)
  local terminal = F.issue(card)
  terminal:change_pin(F.FRAIL_KEY, F.key, F.pin):expect("9000")
  card:reset()
  terminal:verify(F.FRAIL_KEY, F.pin):expect("9000")
  terminal:verify(F.FRAIL_KEY, F.key):expect("63C0")
end)

test("a PIN that its holder has changed is no longer virgin", function(card)
  local terminal = F.issue(card)
  terminal:install_key({ id = 9, use = "pin", value = F.pin, rewrite = "once", write = "always" }):expect("9000")
  terminal:change_pin(9, F.pin, F.key):expect("9000")
  terminal:update_key(9, F.wrong):expect("6981")
end)

test("a PUK gives a blocked PIN a new value and all its tries", function(card)
  local terminal = F.issue(card)
  block(terminal, F.PIN)
  terminal:unblock_pin(F.PUK, F.puk, F.key):expect("9000")
  terminal:verify(F.PIN, F.pin):expect("63C2")
  terminal:verify(F.PIN, F.key):expect("9000")
  terminal:unblock_pin(F.PUK, F.puk, F.pin):expect("9000")
end)

test("WRITE KEY unblocks a PUK, and never a PIN", function(card)
  local terminal = F.issue(card)
  block(terminal, F.PIN)
  terminal:update_key(F.PIN, F.pin):expect("9000")
  terminal:verify(F.PIN, F.pin):expect("6983")
  for _ = 1, 3 do terminal:unblock_pin(F.PUK, F.wrong, F.pin):expect("63CX") end
  terminal:unblock_pin(F.PUK, F.puk, F.pin):expect("6983")
  terminal:update_key(F.PUK, F.key):expect("9000")
  terminal:unblock_pin(F.PUK, F.key, F.pin):expect("9000")
end)

test("no power cut gives a free guess", function(card)
  local terminal = F.issue(card)
  local before = card:snapshot()
  for _, guess in ipairs { F.pin, F.wrong } do
    card:restore(before)
    card:tear(1)
    assert(cardvm.torn(function() terminal:verify(F.PIN, guess) end), "the card answered before it spent the try")
  end
  card:restore(before)
  tear_sweep(card, function() terminal:verify(F.PIN, F.pin):expect("9000") end, function(_, write)
    expect_equal(terminal:tries(F.PIN), write == 1 and 3 or 2)
  end)
end)

test("a torn unblocking never revives the old PIN", function(card)
  local terminal = F.issue(card)
  block(terminal, F.PIN)
  tear_sweep(card, function() terminal:unblock_pin(F.PUK, F.puk, F.key):expect("9000") end, function()
    terminal:verify(F.PIN, F.pin):expect("6983")
  end)
end)
