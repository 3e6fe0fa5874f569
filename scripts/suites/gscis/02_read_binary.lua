local gscis = require "gscis"
local nist = require "_nist"

nist.suite("GSC-IS 2: READ BINARY")

local SAFE = { safe = true }

before_each(function(card)
  gscis.select_mf(card):expect("90 00")
end)

test("2.1 READ BINARY gives the first record", SAFE, function(card)
  gscis.select_ef(card, nist.EF1):expect("90 00")
  card:send("00 B0 00 00 06"):expect("90 00"):expect_data("0104 01010101")
end)

test("2.2 READ BINARY warns when the data may be corrupted", function(card)
  gscis.select_ef(card, nist.EF1):expect("90 00")
  card:fault("doubtful_read")
  card:send("00 B0 00 00 06"):expect("62 81")
  card:send("00 B0 00 00 06"):expect("90 00")
end)

test("2.3 READ BINARY past the end of the file", SAFE, function(card)
  gscis.select_ef(card, nist.EF1):expect("90 00")
  local r = card:send("00 B0 00 00 20"):expect("62 82", "67 00", "6C 18", "61 00")
  r:expect_data(r:is("62 82") and nist.EF1_DATA or "")
end)

test("2.4 READ BINARY of a record file", nist.with_record_file, function(card)
  gscis.select_ef(card, nist.RECORD_FILE):expect("90 00")
  card:send("00 B0 00 00 06"):expect("69 81")
end)

test("2.5 READ BINARY without the file's PIN", SAFE, function(card)
  gscis.select_ef(card, nist.EF2):expect("90 00")
  card:send("00 B0 00 00 06"):expect("69 82"):expect_data("")
end)

test("2.6 READ BINARY with no EF selected", SAFE, function(card)
  card:send("00 B0 00 00 06"):expect("69 86", "6A 82")
end)

test("2.7 READ BINARY by short identifier is not supported", SAFE, function(card)
  gscis.select_ef(card, nist.EF1):expect("90 00")
  card:send("00 B0 81 00 06"):expect("6A 81")
end)

test("2.8 READ BINARY at an offset outside the file", SAFE, function(card)
  gscis.select_ef(card, nist.EF1):expect("90 00")
  card:send("00 B0 00 20 06"):expect("6B 00")
  card:send("00 B0 00 18 01"):expect("6B 00")
end)
