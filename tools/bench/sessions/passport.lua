-- READ BINARY of 32 bytes under secure messaging, after basic access control.
local passport = require "scosta.passport"

local session = assert(passport.open(card, "L898902C<369080619406236"))
local start = passport.read(session, passport.DG1):sub(1, 32)
assert(start:text():find("ERIKSSON"))

for _ = 1, tonumber(arg[1]) do
  session:send("00 B0 00 00 20"):expect("90 00"):expect_data(start)
end
