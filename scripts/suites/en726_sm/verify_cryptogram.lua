local fixture = require "_fixture"
local keys = require "en726_sm.test_keys"

fixture.suite "6.2.4.3.5 VERIFY CRYPTOGRAM"

local prepare = fixture.preconditions { challenge = "ask" }
local KEY = fixture.VERIFYING_KEY

-- These purposes name a wrong key as well, and their own fault comes first.
local function expect_status_with_any_key(status, sm, bench)
  sm:verify_cryptogram(fixture.MISSING_KEY, bench:cryptogram(KEY)):expect(status)
  sm:verify_cryptogram(KEY, bench:cryptogram(KEY)):expect(status)
end

test("FU_VC_VA_01 accepts the user card's cryptogram", function(card)
  local sm, bench = prepare(card)
  sm:verify_cryptogram(KEY, bench:cryptogram(KEY)):expect("90 00")
end)

test("FU_VC_IV_01 refuses a wrong cryptogram", function(card)
  local sm, bench = prepare(card)
  sm:verify_cryptogram(KEY, fixture.damaged(bench:cryptogram(KEY))):expect("98 04")
end)

test("FU_VC_IV_02 refuses a key that is missing, or meant for something else", function(card)
  local sm, bench = prepare(card)
  sm:verify_cryptogram(fixture.MISSING_KEY, bench:cryptogram(KEY)):expect("94 04")
  bench:ask()
  sm:verify_cryptogram(fixture.COMPUTING_KEY, bench:cryptogram(fixture.COMPUTING_KEY)):expect("94 04")
end)

test("FU_VC_IV_03 needs ASK PARAMETER", function(card)
  expect_status_with_any_key("98 35", prepare(card, { challenge = false }))
end)

test("FU_VC_IV_04 needs a selected keyset", function(card)
  expect_status_with_any_key("94 04", prepare(card, { keyset = false }))
end)

test("FU_VC_IV_05 does not work with master keys", function(card)
  expect_status_with_any_key("94 08", prepare(card, { keyset = keys.operational_v1 }))
end)

test("RC_VC_IV_01 P1 must be 00", function(card)
  local sm, bench = prepare(card)
  sm:exchange("verify_cryptogram", 0x01, KEY, bench:cryptogram(KEY)):expect("6B XX")
end)
