local fixture = require "_fixture"
local keys = require "en726_sm.test_keys"

fixture.suite "6.2.4.2.5 COMPUTE MAC EW"

local prepare = fixture.preconditions { challenge = "ask" }
local KEY = fixture.EW_KEY
local FIRST, SECOND = bytes.text "Calls today", bytes.text ": 17, for 412 units"

local function expect_mac(card, send)
  local sm, bench = prepare(card)
  send(card, sm:command("compute_mac_ew", 0x00, KEY, FIRST, 8), 8):expect_data(bench:mac(KEY, FIRST))
end

local function expect_chained_mac(card, send)
  local sm, bench = prepare(card)
  card:send(sm:command("compute_mac_ew", 0x01, KEY, FIRST)):expect("90 00"):expect_data()
  send(card, sm:command("compute_mac_ew", 0x00, KEY, SECOND, 8), 8):expect_data(bench:mac(KEY, FIRST, SECOND))
end

test("FU_CME_VA_01 gives the MAC of any data", fixture.T1, function(card)
  expect_mac(card, fixture.direct)
end)

test("FU_CME_VA_02 announces the MAC of any data", fixture.T0, function(card)
  expect_mac(card, fixture.announced)
end)

test("FU_CME_VA_03 gives the MAC at the end of a chain", fixture.T1, function(card)
  expect_chained_mac(card, fixture.direct)
end)

test("FU_CME_VA_04 announces the MAC at the end of a chain", fixture.T0, function(card)
  expect_chained_mac(card, fixture.announced)
end)

test("FU_CME_IV_01 needs ASK PARAMETER", function(card)
  prepare(card, { challenge = false }):compute_mac_ew(KEY, FIRST):expect("98 35")
end)

test("FU_CME_IV_02 needs a selected keyset", function(card)
  prepare(card, { keyset = false }):compute_mac_ew(KEY, FIRST):expect("94 00")
end)

test("FU_CME_IV_03 does not work with master keys", function(card)
  local sm, bench = prepare(card, { keyset = keys.management_v1 })
  sm:compute_mac_ew(2, FIRST):expect("94 08")
  bench:diversify(keys.management_v1)
  sm:compute_mac_ew(2, FIRST):expect("90 00"):expect_data(bench:mac(2, FIRST))
end)

test("FU_CME_IV_04 refuses a key that is not allowed to authenticate", function(card)
  prepare(card):compute_mac_ew(fixture.VERIFYING_KEY, FIRST):expect("94 08")
end)

test("RC_CME_IV_01 P1 must be 00 or 01", function(card)
  prepare(card):exchange("compute_mac_ew", 0x02, KEY, FIRST, 8):expect("6B XX")
end)
