-- SELECT and READ BINARY of 32 bytes, from a file that needs a PIN.
local rounds, name = tonumber(arg[1]), arg[2]
local PIN, CONTENT = hex "0001000200030004", crypto.sha256(0)
local SELECT, READ = name == "starcos" and "00 A4 02 00 02 0011" or "00 A4 02 0C 02 0011", "00 B0 00 00 20"

-- Each makes the file, and gives the command that opens it.
local prepare = {}

function prepare.gscis()
  card:send("00 A4 01 0C 02 0101"):expect("90 00")
  return apdu("00 20 00 00", PIN)
end

function prepare.starcos()
  require("starcos").terminal(card):build {
    key = hex "0102030405060708",
    keys = { { id = 1, use = "pin", value = PIN, tries = 3, state = 8 } },
    files = { { id = 0x0011, structure = "transparent", size = 32, access = { read = "mf == 8", write = "mf == 8" } } },
  }
  return apdu("00 20 20 01", PIN)
end

function prepare.scosta()
  local scosta = require "scosta"
  local commands, fcp, security = scosta.commands, scosta.fcp, scosta.security
  for _, command in ipairs {
    commands.create(fcp.df { id = 0x3F00, environments = security.environment(1, security.pin(1)) }),
    commands.create(fcp.pin_repository { id = 0x0F01 }),
    commands.append_record(security.pin_record { number = 1, value = PIN, tries = 3 }),
    commands.create(fcp.transparent { id = 0x0011, size = 32,
      compact = security.compact { others = { se = 1, pin = true } } }),
  } do
    card:send(command):expect("90 00")
  end
  return commands.verify(1, PIN)
end

local verify = prepare[name]()
card:send(SELECT):expect("90 00")
card:send(READ):expect("69 XX")
card:send(verify):expect("90 00")
card:send(apdu("00 D6 00 00", CONTENT)):expect("90 00")

for _ = 1, rounds do
  card:send(SELECT):expect("90 00")
  card:send(READ):expect("90 00"):expect_data(CONTENT)
end
