local gscis = require "gscis"
local nist = require "_nist"

nist.suite("GSC-IS 11: VERIFY")

local function still_closed(card)
  card:send("00 B0 00 02 04"):expect("69 82")
end

before_each(function(card)
  gscis.select_mf(card):expect("90 00")
  gscis.select_ef(card, nist.EF2):expect("90 00")
  still_closed(card)
end)

test("11.1 VERIFY opens the file", function(card)
  card:send("00 20 00 00 08", gscis.PIN):expect("90 00")
  card:send("00 B0 00 02 04"):expect("90 00"):expect_data("05050505")
end)

test("11.2 VERIFY with a wrong PIN", function(card)
  card:send("00 20 00 00 08", nist.BAD_PIN):expect("63 00", "63 CX", "69 83")
  still_closed(card)
end)

test("11.3 VERIFY of a deactivated PIN", { settings = { pins = { ["0"] = { deactivated = true } } } }, function(card)
  card:send("00 20 00 00 08", gscis.PIN):expect("69 84")
  still_closed(card)
end)

test("11.4 VERIFY with invalid P1-P2", function(card)
  card:send("00 20 00 FE 08", gscis.PIN):expect("6A 86")
  still_closed(card)
end)
