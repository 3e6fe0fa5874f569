-- Sections 3 to 5. Wherever a SELECT may answer 90 00, the scenarios also allow 61 XX.
local gscis = require "gscis"
local nist = require "_nist"

nist.suite("GSC-IS 3 to 5: SELECT")

local SAFE = { safe = true }
local DEACTIVATED = { deactivated = true }
local ODD_FCI = { fci = "0000 0018 0101" }
local EF3_PATH = { nist.DF, nist.EF3 }

before_each(function(card)
  gscis.select_mf(card):expect("90 00")
end)

local function selects(card, ...)
  return card:send(...):expect("90 00", "61 XX")
end

--- Three bytes of FCI come at once, or the whole of it waits.
local function selects_with_answer(card, ...)
  local r = selects(card, ...)
  expect_equal(#r.data, r:is("90 00") and 3 or 0, "the size of the answer")
end

--- The scenarios read EF 0003 without the authentication that its rule asks for.
local function reads_ef3(card, offset, expected)
  gscis.authenticate(card):expect("90 00")
  card:send("00 B0 00", offset, #hex(expected)):expect("90 00"):expect_data(expected)
end

local function in_df(card)
  gscis.select_df(card, nist.DF):expect("90 00", "62 83")
  return card
end

local function on_ccc(card)
  gscis.select_ef(card, nist.CCC):expect("90 00")
  return card
end

-- SELECT DF

test("3.1 SELECT DF with no answer", SAFE, function(card)
  selects(card, "00 A4 01 0C 02", nist.DF):expect_data("")
  selects(card, "00 A4 02 00 02", nist.EF3)
end)

test("3.2 SELECT DF with an answer", SAFE, function(card)
  selects_with_answer(card, "00 A4 01 00 02", nist.DF, "03")
  selects(card, "00 A4 02 00 02", nist.EF3)
end)

test("3.3 SELECT DF of a deactivated DF", nist.with_file({ nist.DF }, DEACTIVATED), function(card)
  card:send("00 A4 01 0C 02", nist.DF):expect("62 83")
  gscis.select_ef(card, nist.EF3):expect("62 83")
end)

test("3.4 SELECT DF whose FCI is not in ISO format", nist.with_file({ nist.DF }, ODD_FCI), function(card)
  card:send("00 A4 01 0C 02", nist.DF):expect("62 84")
  card:send("00 A4 02 0C 02", nist.EF3):expect("90 00")
end)

test("3.5 SELECT DF asking for management data is not supported", SAFE, function(card)
  card:send("00 A4 01 08 02", nist.DF):expect("6A 81")
end)

test("3.6 SELECT DF of a DF that does not exist", SAFE, function(card)
  card:send("00 A4 01 0C 02", nist.BAD_DF):expect("6A 82")
  card:send("00 A4 01 0C 02", nist.EF1):expect("6A 82")
end)

test("3.7 SELECT DF with invalid P1-P2", SAFE, function(card)
  card:send("00 A4 01 FE 02", nist.DF):expect("6A 86")
end)

test("3.8 SELECT DF with an Lc that does not fit P1-P2", SAFE, function(card)
  card:send("00 A4 01 0C 03", nist.DF, "00"):expect("6A 87")
end)

-- SELECT EF UNDER SELECTED DF

test("4.1 SELECT EF with no answer", function(card)
  selects(in_df(card), "00 A4 02 0C 02", nist.EF3)
  reads_ef3(card, 0x02, "06060606")
end)

test("4.2 SELECT EF with an answer", function(card)
  selects_with_answer(in_df(card), "00 A4 02 00 02", nist.EF3, "03")
  reads_ef3(card, 0x08, "07070707")
end)

test("4.3 SELECT EF of a deactivated EF", nist.with_file(EF3_PATH, DEACTIVATED), function(card)
  in_df(card):send("00 A4 02 0C 02", nist.EF3):expect("62 83")
  gscis.authenticate(card):expect("90 00")
  gscis.read(card, 0, 6):expect("69 85")
end)

test("4.4 SELECT EF whose FCI is not in ISO format", nist.with_file(EF3_PATH, ODD_FCI), function(card)
  in_df(card):send("00 A4 02 0C 02", nist.EF3):expect("62 84")
  reads_ef3(card, 0x02, "06060606")
end)

test("4.5 SELECT EF asking for the next occurrence is not supported", SAFE, function(card)
  in_df(card):send("00 A4 02 0E 02", nist.EF3):expect("6A 81")
end)

test("4.6 SELECT EF of an EF that does not exist", SAFE, function(card)
  in_df(card):send("00 A4 02 0C 02", nist.BAD_EF):expect("6A 82")
  card:send("00 A4 02 0C 02", nist.EF1):expect("6A 82")
end)

test("4.7 SELECT EF with invalid P1-P2", SAFE, function(card)
  in_df(card):send("00 A4 00 FE 02", nist.DF):expect("6A 86")
end)

test("4.8 SELECT EF with an Lc that does not fit P1-P2", SAFE, function(card)
  in_df(card):send("00 A4 02 0C 01 03"):expect("6A 87")
end)

-- SELECT FILE

test("5.1 SELECT FILE by ID with no answer", function(card)
  selects(on_ccc(card), "00 A4 00 0C 02", nist.EF3)
  reads_ef3(card, 0x00, "2104 06060606")
end)

test("5.2 SELECT FILE by ID with an answer", function(card)
  selects_with_answer(on_ccc(card), "00 A4 00 00 02", nist.EF3, "03")
  reads_ef3(card, 0x06, "2204 07070707")
end)

test("5.3 SELECT FILE of the parent with no answer", SAFE, function(card)
  selects(on_ccc(card), "00 A4 03 0C")
  selects(card, "00 A4 01 00 02", nist.DF)
  selects(card, "00 A4 03 0C")
  selects(card, "00 A4 01 00 02", nist.DF)
end)

test("5.4 SELECT FILE of the parent with an answer", SAFE, function(card)
  selects_with_answer(on_ccc(card), "00 A4 03 00 03")
  selects(card, "00 A4 01 00 02", nist.DF)
end)

test("5.5 SELECT FILE of a deactivated file", nist.with_file(EF3_PATH, DEACTIVATED), function(card)
  on_ccc(card):send("00 A4 00 0C 02", nist.EF3):expect("62 83")
end)

test("5.6 SELECT FILE whose FCI is not in ISO format", nist.with_file(EF3_PATH, ODD_FCI), function(card)
  on_ccc(card):send("00 A4 00 0C 02", nist.EF3):expect("62 84")
  card:exchange("00 A4 00 00 02", nist.EF3, "00"):expect("62 84"):expect_data(ODD_FCI.fci)
end)

test("5.7 SELECT FILE by path is not supported", SAFE, function(card)
  on_ccc(card):send("00 A4 08 0C 04", nist.DF, nist.EF3):expect("6A 81")
end)

test("5.8 SELECT FILE of a file that does not exist", SAFE, function(card)
  on_ccc(card):send("00 A4 00 0C 02", nist.BAD_DF):expect("6A 82")
end)

test("5.9 SELECT FILE with invalid P1-P2", SAFE, function(card)
  on_ccc(card):send("00 A4 00 FE 02", nist.DF):expect("6A 86")
end)

test("5.10 SELECT FILE with an Lc that does not fit P1-P2", SAFE, function(card)
  on_ccc(card):send("00 A4 00 0C 04", nist.DF, nist.EF3):expect("6A 87")
end)
