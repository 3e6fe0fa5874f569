local fixture = require "_fixture"
local algorithms = require "en726_sm.algorithms"
local keys = require "en726_sm.test_keys"

fixture.suite "6.2.4.1.3 ASK PARAMETER"

local prepare = fixture.preconditions { challenge = "ask" }
local COMPUTING, VERIFYING = fixture.COMPUTING_KEY, fixture.VERIFYING_KEY

test("FU_AP_VA_01 the challenge waits for the next function that needs it", function(card)
  local sm, bench = prepare(card)
  sm:verify_cryptogram(VERIFYING, bench:cryptogram(VERIFYING)):expect("90 00")
end)

test("FU_AP_VA_02 VERIFY MAC leaves the challenge", function(card)
  local sm, bench = prepare(card)
  sm:verify_mac(VERIFYING, bench:stamp("B6 01 04", "1111111111")):expect("90 00")
  sm:verify_mac(VERIFYING, bench:stamp("B6 02 04", "2222222222")):expect("90 00")
end)

-- Gives a user card's challenge, and checks the MAC that `method` computes under it.
local function expect_signed(sm, method, quoted)
  local challenge = crypto.random(8)
  sm:give_random(challenge):expect("90 00")
  local mac = algorithms.mac(keys.service_card.keys[COMPUTING], challenge, quoted)
  sm[method](sm, COMPUTING, quoted):expect("90 00"):expect_data(mac)
end

test("FU_AP_VA_03 the challenge outlasts GIVE RANDOM and COMPUTE MAC", function(card)
  local sm, bench = prepare(card, { file = fixture.AMOUNT })
  expect_signed(sm, "compute_mac", "34 00 00 0B 000005")
  sm:increase(VERIFYING, bench:debit_stamp(5)):expect("90 00")
end)

test("FU_AP_VA_04 the challenge outlasts GIVE RANDOM and DECREASE (SM)", function(card)
  local sm, bench = prepare(card, { funds = 100, file = fixture.AMOUNT })
  expect_signed(sm, "decrease", "36 00 00 0B 000005")
  sm:verify_mac(VERIFYING, bench:stamp("36 00 00", "00000C 000005")):expect("90 00")
end)

test("FU_AP_VA_05 random numbers differ", function(card)
  local sm, bench = prepare(card, { keyset = false })
  local second = sm:ask_random():expect("90 00").data
  expect_equal(#second, 8, "the size")
  assert(second ~= bench.challenge, "the same random number came twice")
end)

local function next_counter(sm, keyset)
  sm:select_keyset(keyset.qualifier):expect("90 00")
  return sm:ask_counter(4):expect("90 00").data:number()
end

test("FU_AP_VA_06 each keyset has its own counter", function(card)
  local sm = prepare(card, { challenge = false })
  local first = next_counter(sm, keys.operational_v1)
  assert(next_counter(sm, keys.operational_v2) ~= first + 1, "the other keyset went on with the first one's counter")
  expect_equal(next_counter(sm, keys.operational_v1), first + 1, "the first keyset's counter")
end)

test("FU_AP_VA_07 all keysets share one counter", { settings = { counters = "shared" } }, function(card)
  local sm = prepare(card, { challenge = false })
  local first = next_counter(sm, keys.operational_v1)
  expect_equal(next_counter(sm, keys.operational_v2), first + 1, "the counter")
end)

test("FU_AP_IV_01 the challenge serves one function", function(card)
  local sm, bench = prepare(card)
  sm:verify_cryptogram(VERIFYING, bench:cryptogram(VERIFYING)):expect("90 00")
  sm:verify_cryptogram(VERIFYING, bench:cryptogram(VERIFYING)):expect("98 35")
end)

test("CO_AP_IV_01 a counter at FF has no next value of one byte", function(card)
  local sm = prepare(card, { keyset = keys.operational_v1, challenge = false })
  for value = 0x01, 0xFF do
    sm:ask_counter(1):expect("90 00"):expect_data(value)
  end
  sm:ask_counter(1):expect("94 02")
  sm:ask_counter(2):expect("90 00"):expect_data("01 00")
end)

test("RC_AP_IV_01 P1 must be 00 or 01, and P2 00", function(card)
  local sm = prepare(card, { keyset = false, challenge = false })
  sm:exchange("ask_parameter", 0x02, 0x00, nil, 8):expect("6B XX")
  sm:exchange("ask_parameter", 0x00, 0x01, nil, 8):expect("6B XX")
end)
