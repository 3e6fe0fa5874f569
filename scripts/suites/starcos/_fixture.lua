-- A card with one of everything, which most of these suites start from.
local starcos = require "starcos"

local F = {
  PIN = 0x01, PUK = 0x02, AUTH = 0x03, CRYPT = 0x04, PURSE = 0x05,
  BARRED_KEY = 0x06, -- serves any use, in no state
  FRAIL_KEY = 0x07, -- serves any use, with one try
  STRAY_PUK = 0x08, -- points to a DES key
  MISSING_KEY = 0x0A,

  BINARY = 1, LINEAR = 2, CYCLIC = 3, COMPUTE = 4,

  pin = hex "3132333435363738", puk = hex "3837363534333231", key = hex "0123456789ABCDEF",
  wrong = hex "F0F0F0F0F0F0F0F0", contents = hex "00112233445566778899AABBCCDDEEFF",
  DF = 0xDF01, AID = hex "D276000005010203",
}

F.OPEN = { read = "always", write = "always", lock = "always", unlock = "always", increase = "always",
  decrease = "always", secure_increase = "always", secure_decrease = "always" }
F.FREE_MF = { create_ef = "always", install_key = "always", register_df = "always", create_df = "always" }

local ANY_USE = { "pin", "crypt", "authenticate", "secure_increase", "secure_decrease" }

--- Declares a suite with the options that all share.
function F.suite(name)
  suite { name = "STARCOS: " .. name, card = "starcos", applet = "starcos", standard = "STARCOS S 1.2" }
end

local function key(id, use, fields)
  local record = { id = id, use = use, value = F.key, tries = 3, rewrite = "many", write = "always" }
  for name, value in pairs(fields or {}) do record[name] = value end
  return record
end

--- Builds the card and gives a terminal for it. The MF is selected, and no EF.
function F.issue(card, private_class)
  return starcos.terminal(card, private_class):build {
    space = 1200, isf_space = 240, access = F.FREE_MF,
    keys = {
      key(F.PIN, "pin", { value = F.pin, state = 8 }),
      key(F.PUK, "puk", { value = F.puk, unblocks = 1 }),
      key(F.AUTH, "authenticate", { state = 4 }),
      key(F.CRYPT, "crypt"),
      key(F.PURSE, { "secure_increase", "secure_decrease" }),
      key(F.BARRED_KEY, ANY_USE, { access = "never", write = "never" }),
      key(F.FRAIL_KEY, ANY_USE, { tries = 1, rewrite = "never" }),
      key(F.STRAY_PUK, "puk", { value = F.puk, unblocks = 3 }),
    },
    files = {
      { id = F.BINARY, data = F.contents, access = F.OPEN },
      { id = F.LINEAR, structure = "linear", records = 3, data = { "A1A2A3A4", "B1B2B3B4" }, access = F.OPEN },
      { id = F.CYCLIC, structure = "cyclic", records = 3, length = 4, access = F.OPEN },
      { id = F.COMPUTE, structure = "compute", records = 3, value = 1000, access = F.OPEN },
      -- No state opens these.
      { id = 5, size = 4 },
      { id = 6, structure = "linear", records = 1, length = 4 },
      { id = 7, structure = "compute", records = 1 },
    },
    dfs = {
      { id = F.DF, aid = F.AID, keys = { { id = F.PIN, state = 2 }, { id = F.MISSING_KEY } } },
    },
  }
end

--- Fails unless `action` leaves all persistent memory as it was.
function F.expect_unchanged(card, action)
  local before = card:snapshot()
  action()
  expect_equal(table.concat(card:changes(before), " "), "", "the cells that changed")
end

--- Sixteen EFs, `first` to `first + 15`, each readable in one state of a machine alone.
function F.probes(machine, first)
  local files = {}
  for state = 0, 15 do
    files[#files + 1] = { id = first + state, size = 1, access = { read = ("%s == %X"):format(machine, state) } }
  end
  return files
end

--- The state that the current level's probes show.
function F.state(terminal, first)
  for state = 0, 15 do
    terminal:select(first + state):expect("9000")
    if terminal:read_binary(0):expect("9000", "6900"):is("9000") then return state end
  end
  error("no probe is readable")
end

return F
