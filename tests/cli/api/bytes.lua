suite { name = "Bytes, commands and TLV", card = "../probe.yaml" }

test("hex is read as people paste it", function()
  for _, text in ipairs { "3f00ab", "3F 00 AB", "3F:00:ab", "0x3F, 0x00, 0xAB", "3F\u{A0}00\u{A0}AB", "3F00\n\tAB" } do
    assert(hex(text):hex() == "3F00AB", text)
  end
end)

test("what is not hex is refused with its place", function()
  expect_error(function() hex "3F 0G" end, '"3F 0G" is not hex, at character')
  expect_error(function() hex "3F0" end, "is not hex")
end)

test("hex, integers, bytes and lists join", function()
  assert(bytes("01", 2, hex "03", { 4, { "05 06" }, {} }):text() == "\1\2\3\4\5\6")
  assert(("01" .. hex "02" .. 3):hex() == "010203")
  assert(#bytes() == 0)
end)

test("nothing else stands for bytes", function(card)
  expect_error(function() bytes(256) end, "from 0 to 255, not 256")
  expect_error(function() bytes(-1) end, "not -1")
  expect_error(function() bytes(1.5) end, "not 1.5")
  expect_error(function() bytes("01", nil) end, "not nil")
  expect_error(function() bytes { 1, nil, 3 } end, "no item 2")
  expect_error(function() bytes { tag = 1 } end, "no item 1")
  expect_error(function() bytes(card:send "80 1A 00 00") end, "use its .data")
end)

test("sizes and nesting have limits", function()
  local loop = {}
  loop[1] = loop
  expect_error(function() bytes(loop) end, "at most 16 deep")
  expect_error(function() bytes.zeros(1 << 40) end, "from 0 to 16777216")
  expect_error(function() bytes.zeros(1 << 20):rep(17) end, "at most 16 MiB")
end)

test("text and numbers go both ways", function()
  assert(bytes.text("a\0b"):hex() == "610062" and hex("610062"):text() == "a\0b")
  assert(bytes.number(0x0102, 3):hex() == "000102" and hex("000102"):number() == 0x0102)
  assert(bytes.number(1, 10):hex() == "00000000000000000001")
  assert(bytes.number(-1, 8):number() == -1)
  expect_error(function() bytes.number(256, 1) end, "256 does not fit in 1 byte")
  expect_error(function() bytes.zeros(9):number() end, "at most 8 bytes")
end)

test("sub counts as string.sub does", function()
  local text = "abcde"
  for first = -7, 7 do
    assert(bytes.text(text):sub(first):text() == text:sub(first))
    for last = -7, 7 do
      assert(bytes.text(text):sub(first, last):text() == text:sub(first, last))
    end
  end
  assert(bytes.text(text):sub(math.mininteger, math.maxinteger):text() == text)
end)

test("single bytes are read, and changed in a copy", function()
  local b = hex "0A 0B 0C"
  assert(#b == 3 and b[1] == 10 and b[3] == 12 and b[-1] == 12 and b[0] == nil and b[4] == nil)
  assert(b:with(2, 0xFF):hex(" ") == "0A FF 0C" and tostring(b) == "0A0B0C")
  expect_error(function() b:with(4, 0) end, "no byte 4 in 3")
  expect_error(function() b[1] = 0 end, "attempt to index")
end)

test("operators", function()
  assert(hex "0102" == bytes(1, 2) and hex "0102" ~= hex "01" and hex "01" ~= crypto.des(bytes.zeros(8)))
  assert((hex "0FF0" ~ "FFFF"):hex() == "F00F" and (~hex "0FF0"):hex() == "F00F")
  assert(hex("0102"):rep(2):hex() == "01020102" and #hex("01"):rep(0) == 0)
  expect_error(function() return hex "01" ~ "0102" end, "equal sizes, not 1 and 2")
end)

test("apdu builds and parses all seven cases", function()
  local long = bytes.zeros(256)
  for _, case in ipairs {
    { body = "" },
    { le = 256, body = "00" },
    { data = "AA", body = "01 AA" },
    { data = "AA", le = 5, body = "01 AA 05" },
    { le = 65536, body = "00 0000" },
    { data = long, body = "00 0100" .. long },
    { data = long, le = 256, body = "00 0100" .. long .. "0100" },
  } do
    local command = apdu("80 CA 01 02", case.data, case.le)
    expect_equal(command, { "80 CA 01 02", case.body })
    expect_equal(apdu.parse(command), { cla = 0x80, ins = 0xCA, p1 = 1, p2 = 2, data = case.data or "", le = case.le })
  end
end)

test("an Le of 0 asks for all there is", function()
  expect_equal(apdu("00B00000", nil, 0), "00B00000 00")
  expect_equal(apdu("00B00000", bytes.zeros(256), 0):sub(-2), "0000")
end)

test("malformed commands are refused", function()
  expect_error(function() apdu "00B000" end, "4 bytes, not 3")
  expect_error(function() apdu("00B00000", bytes.zeros(65536)) end, "at most 65535")
  expect_error(function() apdu.parse "00B00000 05 01" end, "length fields disagree")
end)

test("tlv builds, parses and finds", function()
  local fcp = tlv(0x62, tlv(0x83, "3F00"), tlv("5F1F", 1))
  expect_equal(fcp, "62 08 83 02 3F00 5F1F 01 01")
  expect_equal(tlv(0x53, bytes.zeros(200)):sub(1, 3), "53 81 C8")
  expect_equal(tlv.parse(fcp:sub(3)), {
    { tag = 0x83, value = "3F00", encoding = "83 02 3F00" },
    { tag = 0x5F1F, value = "01", encoding = "5F1F 01 01" },
  })
  expect_equal(tlv.find(fcp, 0x62, 0x5F1F), "01")
  expect_equal(tlv.find(fcp, 0x62, 0x84), nil)
  expect_error(function() tlv.parse "62 05 01" end)
end)
