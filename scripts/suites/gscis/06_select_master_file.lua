local nist = require "_nist"

nist.suite("GSC-IS 6: SELECT MASTER FILE")

local SAFE = { safe = true }

test("6.1 SELECT MASTER FILE with no answer", SAFE, function(card)
  card:send("00 A4 01 0C 02", nist.DF):expect("90 00")
  card:send("00 A4 03 0C 02 3F00"):expect("90 00", "61 XX")
  card:send("00 A4 02 00 02", nist.CCC):expect("90 00", "61 XX")
end)

test("6.2 SELECT MASTER FILE with an answer", SAFE, function(card)
  card:send("00 A4 01 0C 02", nist.DF):expect("90 00")
  local r = card:send("00 A4 03 00 02 3F00 03"):expect("90 00", "61 XX")
  expect_equal(#r.data, r:is("90 00") and 3 or 0, "the size of the answer")
  card:send("00 A4 02 00 02", nist.CCC):expect("90 00", "61 XX")
end)

test("6.3 SELECT MASTER FILE when it is deactivated", nist.with_file({}, { deactivated = true }), function(card)
  card:send("00 A4 03 0C 02 3F00"):expect("62 83")
end)

test("6.4 SELECT MASTER FILE whose FCI is not in ISO format", nist.with_file({}, { fci = "0000 3F00" }), function(card)
  card:send("00 A4 03 0C 02 3F00"):expect("62 84")
end)

test("6.5 SELECT MASTER FILE asking for management data is not supported", SAFE, function(card)
  card:send("00 A4 03 08 02 3F00"):expect("6A 81")
end)

test("6.6 SELECT MASTER FILE with invalid P1-P2", SAFE, function(card)
  card:send("00 A4 03 FE 02 3F00"):expect("6A 86")
end)

test("6.7 SELECT MASTER FILE with an Lc that does not fit P1-P2", SAFE, function(card)
  card:send("00 A4 03 0C 01 3F"):expect("6A 87")
end)
