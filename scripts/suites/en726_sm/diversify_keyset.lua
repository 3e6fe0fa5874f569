local fixture = require "_fixture"
local algorithms = require "en726_sm.algorithms"
local keys = require "en726_sm.test_keys"
local transactions = require "en726_sm.transactions"

fixture.suite "6.2.4.1.2 DIVERSIFY KEYSET"

local prepare = fixture.preconditions { keyset = keys.operational_v1 }

test("FU_DK_VA_01 derives a key from each master key, from 1 to 16 bytes of data", function(card)
  local sm, bench = prepare(card)
  local masters = keys.operational_v1.keys
  for _, size in ipairs { 1, 7, 8, 16 } do
    local data = crypto.random(size)
    sm:diversify_keyset(data):expect("90 00")
    bench.keys = { algorithms.diversify(masters[1], data), algorithms.diversify(masters[2], data) }
    bench:give()
    sm:compute_cryptogram(1):expect("90 00"):expect_data(bench:cryptogram(1))
    bench:ask()
    sm:verify_cryptogram(2, bench:cryptogram(2)):expect("90 00")
  end
end)

test("FU_DK_IV_01 needs a selected keyset", function(card)
  prepare(card, { keyset = false }):diversify_keyset(fixture.SERIAL):expect("94 00")
end)

test("CO_DK_VA_01 P1 00 fills EF_DIK1, whose keys become the active ones", function(card)
  local sm, bench = prepare(card, { challenge = "give" })
  bench:diversify(keys.operational_v1, 1)
  sm:compute_cryptogram(1):expect("90 00"):expect_data(bench:cryptogram(1))
end)

test("CO_DK_VA_02 P1 01 fills EF_DIK2, and leaves the active keys", function(card)
  local sm, bench = prepare(card, { keyset = keys.service_card, challenge = "give" })
  local derived = bench:diversify(keys.operational_v2, 2)
  local request = transactions.load_request("operational", 2, keys.operational_v2)
  local answer = sm:compute_load_key(fixture.LOAD_KEY, request, 2):expect("90 00").data
  expect_equal(algorithms.decipher_key(bench.keys[fixture.LOAD_KEY], answer:sub(1, 16), 16), derived[2], "key 2")
end)

test("RC_DK_IV_01 diversified keys cannot be diversified again", function(card)
  prepare(card, { keyset = keys.service_card }):diversify_keyset(fixture.SERIAL):expect("94 08")
end)

test("RC_DK_IV_02 P1 must be 00 or 01, and P2 00", function(card)
  local sm = prepare(card)
  sm:exchange("diversify_keyset", 0x02, 0x00, { "02", fixture.SERIAL }):expect("6B XX")
  sm:exchange("diversify_keyset", 0x00, 0x01, { "02", fixture.SERIAL }):expect("6B XX")
end)
