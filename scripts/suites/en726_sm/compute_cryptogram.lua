local fixture = require "_fixture"
local keys = require "en726_sm.test_keys"

fixture.suite "6.2.4.2.3 COMPUTE CRYPTOGRAM"

local prepare = fixture.preconditions { challenge = "give" }
local KEY = fixture.COMPUTING_KEY

test("FU_CC_VA_01 gives the cryptogram", fixture.T1, function(card)
  local sm, bench = prepare(card)
  fixture.direct(card, sm:command("compute_cryptogram", 0x00, KEY, nil, 8)):expect_data(bench:cryptogram(KEY))
end)

test("FU_CC_VA_02 announces the cryptogram", fixture.T0, function(card)
  local sm, bench = prepare(card)
  fixture.announced(card, sm:command("compute_cryptogram", 0x00, KEY, nil, 8), 8):expect_data(bench:cryptogram(KEY))
end)

test("FU_CC_IV_01 needs GIVE RANDOM", function(card)
  prepare(card, { challenge = false }):compute_cryptogram(KEY):expect("98 35")
end)

test("FU_CC_IV_02 needs a selected keyset", function(card)
  prepare(card, { keyset = false }):compute_cryptogram(KEY):expect("94 00")
end)

test("FU_CC_IV_03 does not work with master keys", function(card)
  prepare(card, { keyset = keys.operational_v1 }):compute_cryptogram(KEY):expect("94 08")
end)

test("RC_CC_IV_01 P1 must be 00", function(card)
  prepare(card):exchange("compute_cryptogram", 0x01, KEY, nil, 8):expect("6B XX")
end)
