-- Declares a test for each status word of a command. Every refusal must also leave persistent memory as it was, but
-- for the fault counter behind `63CX`.
local F = require "_fixture"
local starcos = require "starcos"

local S = {}

--- A command is hex, or a function that prepares the card through a terminal and gives the command.
local function prepare(card, options, command)
  local terminal = options.bare and starcos.terminal(card) or F.issue(card)
  return bytes(type(command) == "function" and command(terminal) or command)
end

local function expect_refusal(card, command, status)
  local before = card:snapshot()
  local announces = status:find "^6[1C]"
  local response = (announces and card.send or card.exchange)(card, command):expect(status)
  if status ~= "6282" then response:expect_data() end
  local changed = card:changes(before)
  if status:find "^63C" then
    assert(#changed == 1 and changed[1]:find "tries", "expected one counter to change: " .. table.concat(changed, " "))
  else
    expect_equal(table.concat(changed, " "), "", "the cells that changed")
  end
end

local function expect_each_failed_write_undone(card, options)
  local failures = 0
  local fresh = card:snapshot()
  repeat
    card:restore(fresh)
    local command = prepare(card, options, options.good)
    local before = card:snapshot()
    card:fault("failed_write", failures + 1)
    local failed = card:exchange(command):expect("6500", "9000"):is("6500")
    if failed then
      failures = failures + 1
      for _, name in ipairs(card:changes(before)) do assert(name:find "tries", name .. " changed") end
    end
  until not failed
  assert(failures > 0, "the command wrote nothing")
end

--- `options.good` is a command that succeeds, from which the cases that all commands share are made. Further options:
--- `writes`, if it does; `waiting`, its status under T=0; `bare`, to start without the fixture; `card`; `protocol`.
--- Each case is a status, its cause and a command.
function S.command(name, options, cases)
  local function case(status, cause, body, protocol)
    test(("%s %s: %s"):format(name, status, cause), { card = options.card, protocol = protocol or options.protocol },
      body)
  end
  local function good(card) return prepare(card, options, options.good) end

  case("9000", "all is well", function(card) card:exchange(good(card)):expect("9000") end)
  case("6D00", "the next instruction code", function(card)
    local command = good(card)
    expect_refusal(card, command:with(2, command[2] + 1), "6D00")
  end)
  case("6E00", "the card's other class, or a foreign one", function(card)
    local command = good(card)
    expect_refusal(card, command:with(1, command[1] ~ 0x80), "6E00")
    expect_refusal(card, command:with(1, 0xA0), "6E00")
  end)
  case("6F81", "the chip doubts its own memory", function(card)
    local command = good(card)
    card:fault("doubtful_read")
    expect_refusal(card, command, "6F81")
  end)
  if options.writes then
    case("6500", "any one write fails", function(card) expect_each_failed_write_undone(card, options) end)
  end
  if options.waiting then
    case(options.waiting, "the data waits under T=0", function(card)
      local size = card:send(good(card)):expect(options.waiting):expect_data().sw2
      expect_equal(#card:send("00 C0 00 00", size):expect("9000").data, size, "the size of the data")
    end, "t0")
  end
  for _, row in ipairs(cases) do
    local status, cause, command = table.unpack(row)
    case(status, cause, function(card) expect_refusal(card, prepare(card, options, command), status) end)
  end
end

--- Joins steps that prepare the card, and the command that follows them.
function S.after(...)
  local steps = { ... }
  local command = table.remove(steps)
  return function(terminal)
    for _, step in ipairs(steps) do step(terminal) end
    return type(command) == "function" and command(terminal) or command
  end
end

-- Steps for `after`.

function S.sending(command)
  return function(terminal) terminal.card:exchange(command):expect("9000") end
end

function S.selecting(file)
  return function(terminal) terminal:select(file):expect("9000") end
end

function S.locking(file)
  return function(terminal) terminal:lock(file):expect("9000") end
end

--- Runs `step` with its first write damaged.
function S.damaging(step)
  return function(terminal)
    terminal.card:fault("damaged_write")
    step(terminal)
  end
end

function S.damaging_header(file) return S.damaging(S.sending { "80 76 03 00 02 00", file }) end
function S.damaging_key(kid) return S.damaging(S.sending { "80 F4 01", kid, "08", F.key }) end
S.damaging_value = S.damaging(S.sending "80 32 26 00 03 000001")

function S.blocking_frail_key(terminal) terminal:verify(F.FRAIL_KEY, F.wrong):expect("63C0") end
function S.challenging(terminal) terminal:challenge() end

return S
