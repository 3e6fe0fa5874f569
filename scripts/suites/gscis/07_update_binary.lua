local gscis = require "gscis"
local nist = require "_nist"

nist.suite("GSC-IS 7: UPDATE BINARY")

before_each(function(card)
  gscis.select_mf(card):expect("90 00")
end)

test("7.1 UPDATE BINARY changes four bytes", function(card)
  gscis.select_ef(card, nist.EF1):expect("90 00")
  card:send("00 D6 00 02 04 11111111"):expect("90 00", "63 CX")
  card:send("00 B0 00 02 04"):expect("90 00"):expect_data("11111111")
  card:send("00 B0 00 00 08"):expect("90 00"):expect_data("0104 11111111 0204")
  -- On a card that lasts, the other scenarios need the old value.
  card:send("00 D6 00 02 04 01010101"):expect("90 00", "63 CX")
end)

test("7.2 UPDATE BINARY past the end of the file", function(card)
  gscis.select_ef(card, nist.EF1):expect("90 00")
  card:send("00 D6 00 16 04 22222222"):expect("67 00")
  card:send("00 B0 00 14 04"):expect("90 00"):expect_data("04040404")
end)

test("7.3 UPDATE BINARY of a record file", nist.with_record_file, function(card)
  gscis.select_ef(card, nist.RECORD_FILE):expect("90 00")
  card:send("00 D6 00 00 01 FF"):expect("69 81")
end)

test("7.4 UPDATE BINARY without the file's PIN", function(card)
  gscis.select_ef(card, nist.EF2):expect("90 00")
  card:send("00 D6 00 0C 04 33333333"):expect("69 82")
  card:send("00 D6 00 02 04 33333333"):expect("69 82")
  gscis.verify(card):expect("90 00")
  gscis.read(card, 0, 6):expect("90 00"):expect_data("1104 05050505")
end)

test("7.5 UPDATE BINARY with no EF selected", function(card)
  card:send("00 D6 00 00 04 44444444"):expect("69 86", "6A 82")
end)

test("7.6 UPDATE BINARY by short identifier is not supported", function(card)
  gscis.select_ef(card, nist.EF1):expect("90 00")
  card:send("00 D6 81 00 01 FF"):expect("6A 81")
  gscis.read(card, 0, 24):expect_data(nist.EF1_DATA)
end)

test("7.7 UPDATE BINARY at an offset outside the file", function(card)
  gscis.select_ef(card, nist.EF1):expect("90 00")
  card:send("00 D6 00 30 04 55555555"):expect("6B 00")
  gscis.read(card, 0, 24):expect_data(nist.EF1_DATA)
end)
