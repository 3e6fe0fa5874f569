-- What the suites know of the card `en726-sm`, and the preconditions that the test purposes share.

local algorithms = require "en726_sm.algorithms"
local keys = require "en726_sm.test_keys"
local terminal = require "en726_sm.terminal"

local fixture = {}

fixture.AID = hex "F00726000001"
fixture.SERIAL = hex "12345678"
fixture.APPLICATION = hex "3F00 7F10"
fixture.AMOUNT = hex "3F00 1201"
fixture.RECORDS = hex "3F00 7F10 6F01"

-- The keys of the diversified keyset, by what its key table lets them do, and one that it lacks.
fixture.COMPUTING_KEY, fixture.VERIFYING_KEY, fixture.EW_KEY, fixture.LOAD_KEY, fixture.DES_KEY = 1, 2, 3, 4, 5
fixture.MISSING_KEY = 9

fixture.T1 = { protocol = "t1" }
fixture.T0 = { protocol = "t0" }

function fixture.suite(name, settings)
  suite { name = name, card = "en726-sm", applet = "en726_sm", standard = "ETSI TS 101 207-2", settings = settings }
end

-- A module in a known state, with the terminal's own account of its keys and its challenge.
local Bench = {}
Bench.__index = Bench

function Bench:mac(key, ...)
  return algorithms.mac(self.keys[key], self.challenge, ...)
end

function Bench:cryptogram(key)
  return algorithms.cryptogram(self.keys[key], self.challenge)
end

-- What a user card answers to a stamped command, behind that command's header.
function Bench:stamp(header, data, key)
  local quoted = bytes(header, #bytes(data) + 8, data)
  return quoted .. self:mac(key or fixture.VERIFYING_KEY, quoted)
end

function Bench:debit_stamp(amount, key)
  return self:stamp("34 00 00", { "000007", bytes.number(amount, 3) }, key)
end

function Bench:ask()
  self.challenge = self.sm:ask_random():expect("90 00").data
end

function Bench:give()
  self.challenge = crypto.random(8)
  self.sm:give_random(self.challenge):expect("90 00")
end

function Bench:diversify(keyset, dik)
  self.sm:select_keyset(keyset.qualifier):expect("90 00")
  self.sm:diversify_keyset(fixture.SERIAL, dik):expect("90 00")
  local derived = {}
  for number, master in ipairs(keyset.keys) do
    derived[number] = algorithms.diversify(master, fixture.SERIAL)
  end
  self.keys = dik == 2 and self.keys or derived
  return derived
end

-- Pays into the empty EF_AMOUNT, and leaves no trace in the session.
local function fund(bench, amount)
  bench.sm:select_keyset(keys.service_card.qualifier):expect("90 00")
  bench.sm:select(fixture.AMOUNT):expect("90 00")
  bench:ask()
  bench.sm:increase(fixture.VERIFYING_KEY, bench:debit_stamp(amount)):expect("90 00")
  bench.sm.card:reset()
end

-- Gives a function that meets `usual` on a card, but for its own second argument, where `false` means "not done":
--   keyset     a keyset to select; by default the diversified one
--   challenge  "ask" for ASK PARAMETER, "give" for GIVE RANDOM
--   file       a path to select
--   funds      the balance of EF_AMOUNT
--   coding     the module's codes
function fixture.preconditions(usual)
  return function(card, changes)
    local state = setmetatable(changes or {}, { __index = usual })
    local sm = terminal.connect(card, state.coding)
    local bench = setmetatable({ sm = sm, keys = keys.service_card.keys, challenge = bytes.zeros(8) }, Bench)
    if state.funds then
      fund(bench, state.funds)
    end
    if state.keyset ~= false then
      local keyset = state.keyset or keys.service_card
      sm:select_keyset(keyset.qualifier):expect("90 00")
      bench.keys = keyset.keys
    end
    if state.challenge then
      bench[state.challenge](bench)
    end
    if state.file then
      sm:select(state.file):expect("90 00")
    end
    return sm, bench
  end
end

-- Under T=0: sends a command that must announce `size` bytes with 9FXX, and fetches them.
function fixture.announced(card, command, size)
  card:send(command):expect(0x9F00 + size)
  return card:send("A0 C0 00 00", size):expect("90 00")
end

-- Under T=1: sends a command that must answer at once.
function fixture.direct(card, command)
  return card:send(command):expect("90 00")
end

function fixture.damaged(field)
  return field:with(#field, field[#field] ~ 0x01)
end

return fixture
