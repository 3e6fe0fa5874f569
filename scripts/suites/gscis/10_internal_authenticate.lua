local gscis = require "gscis"
local nist = require "_nist"

nist.suite("GSC-IS 10: INTERNAL AUTHENTICATE")

before_each(function(card)
  gscis.select_mf(card):expect("90 00")
end)

test("10.1 INTERNAL AUTHENTICATE enciphers the challenge", function(card)
  gscis.verify(card):expect("90 00")
  local r = card:send("00 88 00 00 08", nist.CHALLENGE, "08"):expect("90 00", "61 08")
  if r:is("61 08") then
    r = card:send("00 C0 00 00 08"):expect("90 00")
  end
  r:expect_data(crypto.des(gscis.KEY):encrypt_ecb(nist.CHALLENGE))
end)

test("10.2 INTERNAL AUTHENTICATE with a deactivated key", nist.with_key(0, { deactivated = true }), function(card)
  gscis.verify(card):expect("90 00")
  card:send("00 88 00 00 08", nist.CHALLENGE, "08"):expect("69 84")
end)

test("10.3 INTERNAL AUTHENTICATE before VERIFY", { safe = true }, function(card)
  card:send("00 88 00 00 08", nist.CHALLENGE, "08"):expect("69 85"):expect_data("")
end)

test("10.4 INTERNAL AUTHENTICATE with invalid P1-P2", function(card)
  gscis.verify(card):expect("90 00")
  card:send("00 88 00 FE 08", nist.CHALLENGE, "08"):expect("6A 86", "6A 88")
end)
