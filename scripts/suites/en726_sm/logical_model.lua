local fixture = require "_fixture"
local keys = require "en726_sm.test_keys"
local terminal = require "en726_sm.terminal"

fixture.suite "6.2.3 Logical model"

local prepare = fixture.preconditions { keyset = false }

-- Access nibbles, in this order: read, update or decrease, write or increase or load or delete, create, rehabilitate,
-- invalidate. The test card's application provider has chosen PRO, which is 3.
local KEY_FILE_ACCESS = "FF3F33"
local DF_ACCESS = "FF3333"

local function expect_file(sm, path, expected)
  local info = terminal.file_info(sm:select(path):expect("90 00").data)
  expect_equal(info.id, bytes(path):sub(-2), "the file ID")
  for field, value in pairs(expected) do
    expect_equal(info[field], value, field)
  end
end

-- A version, and a length, an algorithm ID and a value for each 3DES key.
local function expect_key_file(sm, path, key_count)
  expect_file(sm, path, { type = "ef", structure = "transparent", size = 1 + key_count * 18, access = KEY_FILE_ACCESS })
  sm:read_binary(0, 8):expect("98 04")
end

test("LM_PS_VA_01 the MF has the module's management keys", function(card)
  expect_key_file(prepare(card), "0011", 1)
end)

test("LM_PS_VA_02 the MF has the module's operational keys", function(card)
  expect_key_file(prepare(card), "0001", 1)
end)

test("LM_PS_VA_03 a DF has the module's management keys", function(card)
  expect_key_file(prepare(card, { file = fixture.APPLICATION }), "0011", 1)
end)

test("LM_PS_VA_04 a DF has the module's operational keys", function(card)
  expect_key_file(prepare(card, { file = fixture.APPLICATION }), "0001", 1)
end)

test("LM_PS_VA_05 the user cards' management keys are in 20XX", function(card)
  expect_key_file(prepare(card, { file = fixture.APPLICATION }), "2011", 2)
end)

test("LM_PS_VA_06 the user cards' operational keys are in 21YY", function(card)
  expect_key_file(prepare(card, { file = fixture.APPLICATION }), "2101", 2)
end)

test("LM_TS_VA_01 EF_DIK1 takes diversified management keys", function(card)
  local sm, bench = prepare(card, { file = fixture.APPLICATION })
  expect_file(sm, "1000", { size = 0 })
  bench:diversify(keys.management_v1, 1)
  expect_key_file(sm, "1000", 2)
end)

test("LM_TS_VA_02 EF_DIK2 takes diversified operational keys", function(card)
  local sm, bench = prepare(card, { file = fixture.APPLICATION })
  expect_file(sm, "1100", { size = 0 })
  bench:diversify(keys.operational_v1, 2)
  expect_key_file(sm, "1100", 2)
end)

test("LM_BA_VA_01 EF_AMOUNT is a counter of three bytes", function(card)
  local sm, bench = prepare(card)
  expect_file(sm, "1201", { type = "ef", size = 3, record_size = 3, access = "033333" })
  sm:read_record(1, 3):expect("90 00"):expect_data("000000")

  -- This one has the access conditions of table 11, so that only a stamped read shows it.
  expect_file(sm, "7F10 1202", { type = "ef", size = 3, record_size = 3, access = "333333" })
  sm:read_record(1, 3):expect("98 04")
  bench.keys = { keys.module.df.operational }
  bench:give()
  sm:read_record_stamped(1, 3):expect("90 00"):expect_data("0001F4", bench:mac(1, "B6 01 04 0B 0001F4"))
end)

test("LM_OS_VA_01 the MF answers SELECT", function(card)
  expect_file(prepare(card), "3F00", { type = "mf", access = DF_ACCESS, dfs = 1, efs = 7 })
end)

test("LM_OS_VA_02 EF_ICC identifies the chip", function(card)
  local sm = prepare(card)
  expect_file(sm, "0002", { type = "ef", structure = "transparent", size = 19, access = "0FFFFF" })
  sm:read_binary(0, 19):expect("90 00"):expect_data("00", "00000001", "07260000", "01", "0000000001", "0001", "00 00")
end)

test("LM_OS_VA_03 each application in EF_DIR can be selected by its AID", function(card)
  local sm = prepare(card)
  local listed = bytes(tlv(0x4F, fixture.AID), tlv(0x50, bytes.text "Payphone"), tlv(0x51, fixture.APPLICATION))
  expect_file(sm, "2F00", { type = "ef", structure = "transparent", size = #listed, access = "033F33" })
  local objects = tlv.parse(sm:read_binary(0, #listed):expect("90 00"):expect_data(listed).data)
  for index = 1, #objects, 3 do
    local by_aid = sm:select_application(objects[index].value):expect("90 00")
    sm:select(objects[index + 2].value):expect("90 00"):expect_data(by_aid.data)
  end
end)

test("LM_OS_VA_04 the application's DF answers SELECT", function(card)
  expect_file(prepare(card), "7F10", { type = "df", access = DF_ACCESS, dfs = 0, efs = 15 })
end)

test("LM_OS_VA_05 EF_KEYTABLE has five bytes an entry, and cannot be read", function(card)
  local sm = prepare(card)
  expect_file(sm, "0201", { type = "ef", size = 5, access = "FFF3FF" })
  expect_file(sm, "7F10 0212", { type = "ef", size = 11 * 5, access = "FFF3FF" })
  sm:read_binary(0, 5):expect("98 04")
end)
