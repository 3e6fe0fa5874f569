-- cardvm run examples/session.lua
card:select("F043564D0501"):expect("90 00")              -- the GSC-IS applet, by its AID
card:send("00 A4 02 0C 02 0002"):expect("90 00")         -- a file that needs the PIN
card:send("00 B0 00 00 06"):expect("69 82")
card:send("00 20 00 00 08 0001000200030004"):expect("90 00")
card:send("00 B0 00 00 06"):expect("90 00")
