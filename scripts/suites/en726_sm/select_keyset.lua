local fixture = require "_fixture"
local keys = require "en726_sm.test_keys"

fixture.suite "6.2.4.1.1 SELECT KEYSET"

local prepare = fixture.preconditions { keyset = false }
local MF_KEYSET, DF_KEYSET = keys.mf_management.qualifier, keys.operational_v1.qualifier

test("FU_SK_VA_01 selects a keyset for the user card's MF", function(card)
  prepare(card):select_keyset(MF_KEYSET):expect("90 00")
end)

test("FU_SK_VA_02 selects a keyset for a DF of the user card", function(card)
  prepare(card):select_keyset(DF_KEYSET):expect("90 00")
end)

test("FU_SK_VA_03 selects the second keyset for that DF", function(card)
  local sm, bench = prepare(card, { keyset = keys.operational_v1, challenge = "give" })
  bench:diversify(keys.operational_v2)
  sm:compute_cryptogram(1):expect("90 00"):expect_data(bench:cryptogram(1))
end)

test("CO_SK_IV_01 an unknown AID is not found", function(card)
  prepare(card):select_keyset("F007260000EE 0001 01"):expect("94 04")
end)

test("CO_SK_IV_02 an unknown key file is not found", function(card)
  prepare(card):select_keyset("F00726000001 0002 01"):expect("94 04")
end)

test("CO_SK_IV_03 an unknown manufacturer is not found", function(card)
  prepare(card):select_keyset("072600EE 01 0011 01"):expect("94 04")
end)

test("CO_SK_IV_04 an unknown personaliser is not found", function(card)
  prepare(card):select_keyset("07260001 EE 0011 01"):expect("94 04")
end)

test("CO_SK_IV_05 an unknown version is not found", function(card)
  local sm = prepare(card)
  sm:select_keyset("F00726000001 0001 EE"):expect("94 04")
  sm:select_keyset("07260001 01 0011 EE"):expect("94 04")
end)

test("RC_SK_IV_01 P1 and P2 must be 00", function(card)
  local sm = prepare(card)
  sm:exchange("select_keyset", 0x01, 0x00, DF_KEYSET):expect("6B XX")
  sm:exchange("select_keyset", 0x00, 0x01, DF_KEYSET):expect("6B XX")
end)

test("RC_SK_IV_02 a qualifier for the MF has eight bytes", function(card)
  local sm = prepare(card)
  sm:select_keyset(MF_KEYSET:sub(1, 7)):expect("67 XX")
  sm:select_keyset(MF_KEYSET .. "00"):expect("67 XX")
end)

test("RC_SK_IV_03 a qualifier for a DF has 4 to 19 bytes", function(card)
  local sm = prepare(card)
  local long = DF_KEYSET .. bytes.zeros(11)
  sm:select_keyset(long:sub(1, 3)):expect("67 XX")
  sm:select_keyset(long:sub(1, 4)):expect("94 04")
  sm:select_keyset(long:sub(1, 19)):expect("94 04")
  sm:select_keyset(long):expect("67 XX")
end)
