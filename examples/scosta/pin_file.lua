-- Builds a file that a PIN protects on a blank SCOSTA-CL card, and reads it.
--
--   cardvm run --card scosta examples/scosta/pin_file.lua
local scosta = require "scosta"

local commands, fcp, security = scosta.commands, scosta.fcp, scosta.security
local PIN = bytes.text "1234"

local function run(command)
  return card:exchange(command):expect("90 00")
end

run(commands.create(fcp.df { id = 0x3F00, environments = security.environment(1, security.pin(1)) }))

-- A file in the creation state is open to its issuer. Its rules apply once it is activated.
local closed = security.compact { others = "never" }
run(commands.create(fcp.pin_repository { id = 0x0F01, state = "creation", compact = closed }))
run(commands.append_record(security.pin_record { number = 1, value = PIN, tries = 3 }))
run(commands.activate())

local after_pin = security.compact { read = { se = 1, pin = true }, others = "never" }
run(commands.create(fcp.transparent { id = 0x0105, size = 5, state = "creation", compact = after_pin }))
scosta.write_file(card, bytes.text "hello")
run(commands.activate())

card:exchange(commands.read_binary(0)):expect("69 82")
card:exchange(commands.verify(1, bytes.text "0000")):expect("63 C2")
run(commands.verify(1, PIN))
print(run(commands.read_binary(0)).data:text())
