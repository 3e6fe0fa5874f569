local fixture = require "_fixture"
local keys = require "en726_sm.test_keys"

fixture.suite "6.2.4.3.2 UPDATE (SM)"

local prepare = fixture.preconditions { challenge = "ask", file = fixture.RECORDS }
local KEY = fixture.VERIFYING_KEY
local READ, OLD, NEW = hex "B6 02 04", hex "0202020202", hex "A1A2A3A4A5"

local function expect_record(sm, record)
  sm:select(fixture.RECORDS):expect("90 00")
  sm:read_record(1, 5):expect("90 00"):expect_data("0101010101")
  sm:read_record(2, 5):expect("90 00"):expect_data(record)
end

-- Sends a valid stamp, and checks the status and what record 2 then holds.
local function expect_outcome(status, record, sm, bench)
  sm:update(KEY, bench:stamp(READ, NEW)):expect(status)
  expect_record(sm, record)
end

test("FU_US_VA_01 stores the record that the user card stamped", function(card)
  expect_outcome("90 00", NEW, prepare(card))
end)

test("FU_US_IV_01 refuses a wrong MAC", function(card)
  local sm, bench = prepare(card)
  sm:update(KEY, fixture.damaged(bench:stamp(READ, NEW))):expect("98 04")
end)

test("FU_US_IV_02 stores nothing under a wrong MAC", function(card)
  local sm, bench = prepare(card)
  sm:read_record(2, 5):expect("90 00"):expect_data(OLD)
  sm:update(KEY, fixture.damaged(bench:stamp(READ, NEW))):expect("98 04")
  expect_record(sm, OLD)
end)

test("FU_US_IV_03 refuses a key that is missing, or meant for something else", function(card)
  local sm, bench = prepare(card)
  sm:update(fixture.MISSING_KEY, bench:stamp(READ, NEW)):expect("94 04")
  bench:ask()
  sm:update(fixture.COMPUTING_KEY, bench:stamp(READ, NEW, fixture.COMPUTING_KEY)):expect("94 04")
  expect_record(sm, OLD)
end)

test("FU_US_IV_04 takes only the answer to READ RECORD STAMPED", function(card)
  local sm, bench = prepare(card)
  sm:update(KEY, bench:stamp("B4 02 04", NEW)):expect("94 08")
  expect_record(sm, OLD)
end)

test("FU_US_IV_05 needs ASK PARAMETER", function(card)
  expect_outcome("98 35", OLD, prepare(card, { challenge = false }))
end)

test("FU_US_IV_06 needs a selected keyset", function(card)
  expect_outcome("94 00", OLD, prepare(card, { keyset = false }))
end)

test("FU_US_IV_07 does not work with master keys", function(card)
  expect_outcome("94 08", OLD, prepare(card, { keyset = keys.operational_v1 }))
end)

test("FU_US_IV_08 needs a selected EF", function(card)
  expect_outcome("94 00", OLD, prepare(card, { file = fixture.APPLICATION }))
end)

test("RC_US_IV_01 P1 must be 00", function(card)
  local sm, bench = prepare(card)
  sm:exchange("update_sm", 0x01, KEY, bench:stamp(READ, NEW)):expect("6B XX")
end)

test("RC_US_IV_02 the data has four bytes at least", function(card)
  prepare(card):update(KEY, READ):expect("67 XX")
end)

test("RC_US_IV_03 a file whose UPDATE is NEV stays as it is", function(card)
  local sm, bench = prepare(card, { file = "7F10 6F02" })
  sm:update(KEY, bench:stamp("B6 01 04", NEW)):expect("98 04")
  sm:read_record(1, 5):expect("90 00"):expect_data("0303030303")
end)

test("RC_US_IV_04 reports the retries of a write", function(card)
  card:fault("retried_write", 1, 2)
  expect_outcome("92 02", NEW, prepare(card))
end)

test("RC_US_IV_05 reports a failed write", function(card)
  card:fault("failed_write")
  expect_outcome("92 40", OLD, prepare(card))
end)
