local nist = require "_nist"

nist.suite("GSC-IS 1: GET RESPONSE")

local T0 = { protocol = "t0", safe = true }
local MF_FCI = tlv(0x6F, tlv(0x82, 0x38), tlv(0x83, "3F00"))

local function announced_size(card)
  return card:send("00 A4 03 00 02 3F00"):expect("61 XX").sw2
end

test("1.1 GET RESPONSE gives the file control information", T0, function(card)
  card:send("00 C0 00 00", announced_size(card)):expect("90 00"):expect_data(MF_FCI)
end)

test("1.2 GET RESPONSE for one byte announces the rest", T0, function(card)
  local size = announced_size(card)
  card:send("00 C0 00 00 01"):expect(0x6100 + size - 1):expect_data(MF_FCI:sub(1, 1))
  card:send("00 C0 00 00", size - 1):expect("90 00"):expect_data(MF_FCI:sub(2))
end)

test("1.3 GET RESPONSE warns when the data may be corrupted", { protocol = "t0" }, function(card)
  local size = announced_size(card)
  card:fault("doubtful_read")
  expect_equal(#card:send("00 C0 00 00", size):expect("62 81").data, size)
end)

test("1.4 GET RESPONSE for more than there is", T0, function(card)
  announced_size(card)
  card:send("00 C0 00 00 FF"):expect("67 00", "6C 04"):expect_data("")
end)

test("1.5 GET RESPONSE with invalid P1-P2", T0, function(card)
  announced_size(card)
  card:send("00 C0 00 FE 04"):expect("6A 86")
end)
