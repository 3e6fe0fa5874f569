local common = require "_common"
local uicc = require "uicc_secure_channel"

suite(common.suite "Discovery")

-- Walks the interface bytes as ISO/IEC 7816-3 clause 8.2 lays them out.
local function first_tb_after_t15(atr)
  local indicator, at, protocol = atr[2], 3, nil
  while true do
    at = at + (indicator >> 4 & 1)
    if indicator & 0x20 ~= 0 and protocol == 15 then
      return atr[at]
    end
    at = at + (indicator >> 5 & 1) + (indicator >> 6 & 1)
    if indicator & 0x80 == 0 then
      return nil
    end
    indicator, at, protocol = atr[at], at + 1, atr[at] & 0x0F
  end
end

local function expect_endpoint(endpoint)
  expect_equal(endpoint.type, 0x02, "the endpoint's type")
  expect_equal(endpoint.capability[1] & 0xF1, 0x01, "transport support")
  expect_equal(endpoint.capability[2] & 0xF4, 0x84, "secure channel types")
  expect_equal(endpoint.capability[3] & 0xF2, 0x02, "key agreement methods")
  expect_equal(endpoint.port, 0xFFFF, "the port")
end

-- The data of tables 6.2.1.1.3.1 to 6.2.1.4.3.1.
local function announcement(card, count)
  local objects = { tlv(0x81, common.read_iccid(card)) }
  for n = 1, count do
    objects[n + 1] = tlv(0x82, "02 01 84 02 FF FFFF", common.aid(n))
  end
  return tlv(0x73, objects)
end

test("6.1.1.1 The ATR indicates the secure channel", { safe = true }, function(card)
  local atr = card:reset()
  local check = 0
  for i = 2, #atr do
    check = check ~ atr[i]
  end
  expect_equal(check, 0, "the exclusive or of T0 to TCK")
  expect_equal(assert(first_tb_after_t15(atr), "the ATR has no TB after T=15") & 0x88, 0x88, "b8 and b4")
end)

test("6.2.1.1 Retrieve UICC Endpoints with none", common.with_endpoints(0), function(card)
  local expected = announcement(card, 0)
  card:exchange("00 73 00 80"):expect("62 F3")
  card:exchange("00 73 00 A0 00"):expect("90 00"):expect_data(expected)
end)

test("6.2.1.2 Retrieve UICC Endpoints with one", { safe = true }, function(card)
  local endpoints, uicc_id = uicc.terminal(card):retrieve_endpoints()
  expect_equal(uicc_id, common.read_iccid(card), "UICC_ID")
  expect_equal(#endpoints, 1, "the number of endpoints")
  expect_endpoint(endpoints[1])
  card:select(endpoints[1].aid):expect("90 00")
end)

test("6.2.1.3 Retrieve UICC Endpoints with several", common.with_endpoints(3), function(card)
  local expected = announcement(card, 3)
  card:exchange("00 73 00 80"):expect("62 F3")
  card:exchange("00 73 00 A0 00"):expect("90 00"):expect_data(expected)
end)

test("6.2.1.4 Retrieve UICC Endpoints with more than fit one block", common.with_endpoints(12), function(card)
  local expected = announcement(card, 12)
  card:exchange("00 73 00 80"):expect("62 F3")
  card:exchange("00 73 00 A0 00"):expect("62 F1"):expect_data(expected:sub(1, 255))
  card:exchange("00 73 00 20 00"):expect("90 00"):expect_data(expected:sub(256))
end)
