local fixture = require "_fixture"
local keys = require "en726_sm.test_keys"

fixture.suite "6.2.4.3.3 INCREASE (SM)"

local prepare = fixture.preconditions { funds = 100, challenge = "ask", file = fixture.AMOUNT }
local KEY = fixture.VERIFYING_KEY

local function expect_balance(sm, balance)
  sm:select(fixture.AMOUNT):expect("90 00")
  expect_equal(sm:balance(), balance, "the balance")
end

local function expect_refused(status, sm, bench)
  sm:increase(KEY, bench:debit_stamp(30)):expect(status)
  expect_balance(sm, 100)
end

test("FU_IS_VA_01 adds what the user card was debited", fixture.T1, function(card)
  local sm, bench = prepare(card)
  fixture.direct(card, sm:command("increase_sm", 0x00, KEY, bench:debit_stamp(30))):expect_data()
  expect_balance(sm, 130)
end)

test("FU_IS_VA_02 adds what the user card was debited, and announces the result", fixture.T0, function(card)
  local sm, bench = prepare(card)
  fixture.announced(card, sm:command("increase_sm", 0x00, KEY, bench:debit_stamp(30)), 6):expect_data("000082 00001E")
  expect_balance(sm, 130)
end)

test("FU_IS_IV_01 refuses a wrong MAC", function(card)
  local sm, bench = prepare(card)
  sm:increase(KEY, fixture.damaged(bench:debit_stamp(30))):expect("98 04")
end)

test("FU_IS_IV_02 adds nothing under a wrong MAC", function(card)
  local sm, bench = prepare(card)
  sm:increase(KEY, fixture.damaged(bench:debit_stamp(30))):expect("98 04")
  bench:ask()
  sm:increase(KEY, bench:debit_stamp(30):with(10, 99)):expect("98 04")
  expect_balance(sm, 100)
end)

test("FU_IS_IV_03 refuses a key that is missing, or meant for something else", function(card)
  local sm, bench = prepare(card)
  sm:increase(fixture.MISSING_KEY, bench:debit_stamp(30)):expect("94 04")
  bench:ask()
  sm:increase(fixture.COMPUTING_KEY, bench:debit_stamp(30, fixture.COMPUTING_KEY)):expect("94 04")
  expect_balance(sm, 100)
end)

-- Under the shared code 8E such a field is VERIFY MAC's, so INCREASE (SM) needs a code of its own to see it.
local OWN_CODE = { instructions = { increase_sm = "5C" } }

test("FU_IS_IV_04 takes only the answer to DECREASE STAMPED", function(card)
  for module, coding in pairs { [card] = {}, [cardvm.card("en726-sm", { settings = OWN_CODE })] = OWN_CODE } do
    local sm, bench = prepare(module, { coding = coding })
    sm:increase(KEY, bench:stamp("30 00 00", "000007 00001E")):expect("94 08")
    expect_balance(sm, 100)
  end
end)

test("under the shared code, the answer to INCREASE STAMPED is verified and credits nothing", function(card)
  local sm, bench = prepare(card)
  sm:increase(KEY, bench:stamp("36 00 00", "000007 00001E")):expect("90 00"):expect_data()
  expect_balance(sm, 100)
end)

test("FU_IS_IV_05 needs ASK PARAMETER", function(card)
  expect_refused("98 35", prepare(card, { challenge = false }))
end)

test("FU_IS_IV_06 needs a selected keyset", function(card)
  expect_refused("94 00", prepare(card, { keyset = false }))
end)

test("FU_IS_IV_07 does not work with master keys", function(card)
  expect_refused("94 08", prepare(card, { keyset = keys.operational_v1 }))
end)

test("FU_IS_IV_08 needs a selected EF_AMOUNT", function(card)
  expect_refused("94 04", prepare(card, { file = false }))
end)

test("RC_IS_IV_01 P1 must be 00", function(card)
  local sm, bench = prepare(card)
  sm:exchange("increase_sm", 0x01, KEY, bench:debit_stamp(30)):expect("6B XX")
end)

test("RC_IS_IV_02 the data has four bytes at least", function(card)
  prepare(card):increase(KEY, "34 00 00"):expect("67 XX")
end)

test("RC_IS_IV_03 reports the retries of a write", function(card)
  local sm, bench = prepare(card)
  card:fault("retried_write", 1, 4)
  card:send(sm:command("increase_sm", 0x00, KEY, bench:debit_stamp(30))):expect("92 04")
  expect_balance(sm, 130)
end)

test("RC_IS_IV_04 reports a failed write", function(card)
  local sm, bench = prepare(card)
  card:fault("failed_write")
  expect_refused("92 40", sm, bench)
end)
