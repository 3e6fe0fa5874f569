local fixture = require "_fixture"
local scosta = require "scosta"

local cmd, fcp = scosta.commands, scosta.fcp
local create, refused, run = fixture.create, fixture.refused, fixture.run

fixture.suite "the blank card, the tree and selection"

local function selected(card, command)
  return tlv.find(run(card, command).data, 0x62, 0x83):number()
end

-- 3F00 holds EF 0001, DF 1000 and DF 2000. DF 1000 holds EF 1001 and DF 1100, which holds EF 1101.
local function tree(card)
  fixture.mf(card)
  fixture.ef(card, 0x0001, "01")
  create(card, fcp.df { id = 0x2000, name = "D0000000 02" })
  run(card, cmd.select())
  create(card, fcp.df { id = 0x1000, name = "D0000000 01" })
  fixture.ef(card, 0x1001, "11")
  create(card, fcp.df { id = 0x1100, name = "D0000000 0101" })
  fixture.ef(card, 0x1101, "21")
  run(card, cmd.select())
end

test("I.7 a blank card gives one error to every command but CREATE FILE of the MF", function(card)
  fixture.changes_nothing(card, function()
    for ins = 0x00, 0xFE, 2 do
      if ins ~= 0xE0 and ins >> 4 ~= 0x6 and ins >> 4 ~= 0x9 and ins ~= 0x70 then
        refused(card, "6A 82", bytes(0x00, ins, "00 00"))
      end
    end
    refused(card, "6A 82", "00 A4 00 0C 02 3F00", "00 CA 00 46 00", "00 84 00 00 08", "80 CA 00 46 00",
      "00 A4 04 00 07 A0000000031010 00", cmd.create(fcp.df { id = 0x1000 }),
      cmd.create(fcp.transparent { id = 1, size = 1 }), apdu("0C E0 00 00", fcp.df { id = 0x3F00 }),
      apdu("00 E0 01 00", fcp.df { id = 0x3F00 }))
  end)
  fixture.mf(card)
  run(card, "00 A4 00 0C 02 3F00")
end)

test("I.7 the MF cannot be deleted or made again, and is current after a reset", function(card)
  tree(card)
  refused(card, "69 85", cmd.delete(), cmd.delete(0x3F00))
  refused(card, "6A 89", cmd.create(fcp.df { id = 0x3F00 }))
  run(card, cmd.select { 0x1000, 0x1001 })
  card:reset()
  refused(card, "69 86", cmd.read_binary(0, 1))
  expect_equal(selected(card, "00 A4 00 04 02 3FFF 00"), 0x3F00)
end)

test("I.7 the commands of a chip vendor's sample get a real card's answers", function(card)
  local create_mf = "00 E0 00 00 09 62 07 82 01 38 83 02 3F 00"
  local create_ef = "00 E0 00 00 11 62 0F 80 02 00 FF 82 02 01 61 83 02 01 01 88 01 08"
  local mistakes = { "00 E0 00 00 09 62 07 82 01 00 83 02 40 04 00", "00 E0 00 00 02 3F 00" }
  refused(card, "6A 80", table.unpack(mistakes))
  run(card, create_mf, create_ef)
  refused(card, "6A 89", create_mf, create_ef)
  refused(card, "6A 80", table.unpack(mistakes))
  run(card, "00 A4 00 04 02 01 01 00", "00 D0 00 00 0F 11 22 33 44 55 66 77 88 99 AA BB CC DD EE FF")
  run(card, "00 B0 00 00 0F"):expect_data("11 22 33 44 55 66 77 88 99 AA BB CC DD EE FF")
  run(card, "00 E4 00 04 02 01 01 00")
  refused(card, "6A 82", "00 A4 00 04 02 01 01 00")
end)

test("I.7 all four kinds of EF work twelve DFs deep", function(card)
  fixture.mf(card)
  local path = {}
  for depth = 1, 12 do
    path[depth] = 0x1000 + depth
    create(card, fcp.df { id = path[depth] })
  end
  fixture.ef(card, 1, "01")
  for id, kind in ipairs { fcp.linear_fixed, fcp.linear_variable, fcp.cyclic } do
    create(card, kind { id = id + 1, size = 1, records = 1 })
    run(card, cmd.append_record(id + 1))
  end
  card:reset()
  for id = 1, 4 do
    path[13] = id
    run(card, cmd.select(path), id == 1 and cmd.read_binary(0) or cmd.read_record(1)):expect_data(id)
  end
end)

test("I.7 a DF takes any number of children", function(card)
  fixture.mf(card)
  for id = 0x0100, 0x0100 + 299 do
    create(card, fcp.transparent { id = id, size = 1 })
  end
  expect_equal(selected(card, cmd.select(0x0100 + 299, true)), 0x0100 + 299)
end)

test("I.7 CREATE FILE fails cleanly when memory is full, and DELETE FILE frees it", function(card)
  card:select(card:install { applet = "scosta", aid = "F043564D0302", quota = 2048 }):expect("90 00")
  fixture.mf(card)
  create(card, fcp.transparent { id = 1, size = 1200 })
  fixture.changes_nothing(card, function()
    refused(card, "6A 84", cmd.create(fcp.transparent { id = 2, size = 1200, write = "once" }))
  end)
  run(card, cmd.delete(1), cmd.create(fcp.transparent { id = 2, size = 1200, write = "once" }))
end)

test("I.7.2 the reserved file identifiers are refused", function(card)
  fixture.mf(card)
  for _, id in ipairs { 0x0000, 0xFFFF, 0x3FFF } do
    refused(card, "6A 80", cmd.create(fcp.df { id = id }), cmd.create(fcp.transparent { id = id, size = 1 }))
  end
  refused(card, "6A 80", cmd.create(fcp.transparent { id = 0x3F00, size = 1 }))
  create(card, fcp.df { id = 0x1000 })
  refused(card, "6A 89", cmd.create(fcp.df { id = 0x3F00 }))
end)

test("I.7.2 under the MF, 2F00 and 2F01 are kept for EF.DIR and EF.ATR", function(card)
  fixture.mf(card)
  for _, id in ipairs { 0x2F00, 0x2F01 } do
    refused(card, "6A 80", cmd.create(fcp.df { id = id }), cmd.create(fcp.key_repository { id = id }))
    create(card, fcp.transparent { id = id, size = 8 })
  end
  create(card, fcp.df { id = 0x1000 }, fcp.df { id = 0x2F00 })
end)

test("I.7.2 an identifier is unique under one DF, and only there", function(card)
  tree(card)
  for _, id in ipairs { 0x0001, 0x1000 } do
    refused(card, "6A 89", cmd.create(fcp.df { id = id }), cmd.create(fcp.transparent { id = id, size = 1 }))
  end
  create(card, fcp.transparent { id = 0x1001, size = 1 })
end)

test("I.7.2 tag 88 gives a short identifier from 1 to 30, or none", function(card)
  fixture.mf(card)
  create(card, fcp.df { id = 0x1000 })
  fixture.ef(card, 0x0105, "AA", { short_id = 30 })
  fixture.ef(card, 0x0106, "BB", { short_id = false })
  run(card, "00 B0 9E 00 01"):expect_data("AA")
  refused(card, "6A 82", "00 B0 85 00 01", "00 B0 86 00 01")
  for _, short_id in ipairs { 0, 31, 0xF0 } do
    refused(card, "6A 80", cmd.create(fcp.transparent { id = 7, size = 1, short_id = short_id }))
  end
end)

test("I.7.2 without tag 88 the identifier's low five bits serve, unless they are 0 or 31", function(card)
  fixture.mf(card)
  fixture.ef(card, 0x0120, "00")
  fixture.ef(card, 0x013F, "1F")
  fixture.ef(card, 0x01E7, "07")
  run(card, cmd.select(0x0120), "00 B0 87 00 01"):expect_data("07")
  run(card, "00 B0 80 00 01"):expect_data("07")
  refused(card, "6A 86", "00 B0 9F 00 01", "00 B2 01 FC 00")
end)

test("I.7.2 a short identifier reaches only the current DF, and makes its file current", function(card)
  tree(card)
  run(card, cmd.select(0x1000), "00 B0 81 00 01"):expect_data("11")
  run(card, "00 B0 00 00 01"):expect_data("11")
  run(card, cmd.select(0x2000))
  refused(card, "6A 82", "00 B0 81 00 01")
end)

test("I.7.2 short identifiers may repeat, and a working EF comes before an internal one", function(card)
  fixture.mf(card)
  fixture.pins(card, { { number = 1, value = fixture.PIN } })
  fixture.ef(card, 0x0101, "AA")
  fixture.ef(card, 0x0201, "BB")
  run(card, "00 B0 81 00 01"):expect_data("AA")
  run(card, cmd.verify(1, fixture.PIN))
end)

test("I.7.2 a DF has at most one internal EF with short identifier 1, and one with 2", function(card)
  fixture.mf(card)
  fixture.ef(card, 0x0101, "00")
  create(card, fcp.pin_repository { id = 0x0A00 }, fcp.key_repository { id = 0x0B00 })
  refused(card, "6A 89", cmd.create(fcp.pin_repository { id = 0x0C00 }), cmd.create(fcp.key_repository { id = 0x0C00 }),
    cmd.create(fcp.transparent { id = 0x0C02, size = 1, internal = true }))
  create(card, fcp.df { id = 0x1000 }, fcp.pin_repository { id = 0x0A00 })
end)

test("I.7.2 a DF name is unique on the card, and selects its DF from anywhere", function(card)
  tree(card)
  expect_equal(selected(card, "00 A4 04 04 06 D0000000 0101 00"), 0x1100)
  expect_equal(selected(card, "00 A4 04 04 05 D0000000 02 00"), 0x2000)
  refused(card, "6A 8A", cmd.create(fcp.df { id = 0x3000, name = "D0000000 0101" }))
  refused(card, "6A 82", "00 A4 04 0C 05 D0000000 03", "00 A4 04 0C 02 1000")
end)

test("I.7.2 a name cut short selects the first, last, next or previous match", function(card)
  tree(card)
  local function occurrence(p2)
    return apdu({ "00 A4 04", 0x04 | p2 }, "D0000000", 0)
  end
  for _, step in ipairs { { 0, 0x2000 }, { 2, 0x1000 }, { 2, 0x1100 }, { 3, 0x1000 }, { 1, 0x1100 } } do
    expect_equal(selected(card, occurrence(step[1])), step[2])
  end
  refused(card, "6A 82", occurrence(2))
  expect_equal(selected(card, "00 A4 04 04 05 D0000000 01 00"), 0x1000)
end)

test("I.7.2 a path starts at the MF with 3F00, and at the current DF with 3FFF or any other", function(card)
  tree(card)
  for _, path in ipairs { "08 04 06 1000 1100 1101", "08 04 08 3F00 1000 1100 1101", "09 04 08 3F00 1000 1100 1101",
    "09 04 04 1100 1101", "09 04 06 3FFF 1100 1101" } do
    run(card, cmd.select { 0x1000 })
    expect_equal(selected(card, bytes("00 A4", path, "00")), 0x1101)
  end
end)

test("I.7.2 3F00 and 3FFF can only start a path, and an EF can only end one", function(card)
  tree(card)
  refused(card, "6A 82", "00 A4 08 0C 04 3F00 3F00", "00 A4 09 0C 04 1000 3FFF", "00 A4 09 0C 04 1000 3F00",
    "00 A4 08 0C 04 0001 0001", "00 A4 08 0C 04 2000 1001")
  refused(card, "6A 87", "00 A4 08 0C 03 100011", "00 A4 09 0C")
end)

test("I.7.4 SELECT gives the FCP as it was created, an FCI that holds it, or empty management data", function(card)
  fixture.mf(card)
  local objects = hex "80020010 82020141 83020102 880107 8A0105 8C020100"
  create(card, tlv(0x62, objects))
  run(card, "00 A4 00 04 02 0102 00"):expect_data(tlv(0x62, objects))
  run(card, "00 A4 00 00 02 0102 00"):expect_data(tlv(0x6F, objects))
  run(card, "00 A4 00 08 02 0102 00"):expect_data("64 00")
end)

test("I.9.1.1 the classes are 00, 08 and 0C", function(card)
  fixture.mf(card)
  run(card, "00 A4 00 0C", "08 A4 00 0C")
  for _, cla in ipairs { 0x04, 0x10, 0x1C, 0x20, 0x80, 0x8C, 0xA0 } do
    refused(card, "6E 00", bytes(cla, "A4 00 0C 02 3F00"))
  end
end)

test("I.9.1.2 an odd or unknown instruction is not supported", function(card)
  fixture.mf(card)
  refused(card, "6D 00", "00 B1 00 00", "00 D7 00 00", "00 CB 00 46", "00 46 00 00")
end)

test("I.9 commands carry 255 bytes, and responses 256", function(card)
  fixture.mf(card)
  local data = crypto.random(255)
  create(card, fcp.transparent { id = 1, size = 300 })
  run(card, cmd.update_binary(0, data), "00 B0 00 00 00"):expect_data(data, 0)
end)

test("I.9 extended lengths work too", { protocol = "t1" }, function(card)
  fixture.mf(card)
  local data = crypto.random(1000)
  create(card, fcp.transparent { id = 1, size = #data })
  card:send("00 D6 00 00 0003E8", data):expect("90 00")
  card:send("00 B0 00 00 000000"):expect("90 00"):expect_data(data)
end)

test("I.11.1.11 P1 00 finds the MF, a child, the parent and the parent's children", function(card)
  tree(card)
  for _, id in ipairs { 0x3F00, 0x1101, 0x1100, 0x1000, 0x1001 } do
    run(card, cmd.select { 0x1000, 0x1100 })
    expect_equal(selected(card, cmd.select(id, true)), id)
  end
  run(card, cmd.select { 0x1000, 0x1100 })
  refused(card, "6A 82", cmd.select(0x2000), cmd.select(0x0001))
  expect_equal(selected(card, "00 A4 00 04 00"), 0x3F00)
end)

test("I.11.1.11 P1 01 finds a child DF, 02 a child EF, and 03 the parent", function(card)
  tree(card)
  refused(card, "6A 82", "00 A4 01 0C 02 0001", "00 A4 02 0C 02 1000", "00 A4 03 0C")
  expect_equal(selected(card, "00 A4 01 04 02 1000 00"), 0x1000)
  expect_equal(selected(card, "00 A4 02 04 02 1001 00"), 0x1001)
  expect_equal(selected(card, "00 A4 03 04 00"), 0x3F00)
end)

test("I.11.1.11 a SELECT that fails leaves the selection as it was", function(card)
  tree(card)
  run(card, cmd.select { 0x1000, 0x1001 })
  refused(card, "6A 82", cmd.select { 0x2000, 0x2001 }, "00 A4 04 00 07 A0000000031010 00")
  refused(card, "6A 86", "00 A4 05 0C 02 1100", "00 A4 00 1C 02 1100")
  refused(card, "6A 87", "00 A4 00 0C 01 11", "00 A4 03 0C 02 1100")
  run(card, cmd.read_binary(0)):expect_data("11")
end)

test("I.11.1.11 without Le the FCP is announced with 61XX, and P2 0C to 0F announce nothing", function(card)
  fixture.mf(card)
  card:send("00 A4 00 04 02 3F00"):expect("61 0C")
  card:send("00 C0 00 00 0C"):expect("90 00"):expect_data("62 0A 820138 83023F00 8A0105")
  for p2 = 0x0C, 0x0F do
    card:send("00 A4 00", p2, "02 3F00"):expect("90 00"):expect_data("")
  end
end)

test("I.11.3.3 GET RESPONSE gives data in pieces, once, and only straight away", function(card)
  fixture.mf(card)
  card:send("00 A4 00 04 02 3F00"):expect("61 0C")
  card:send("00 C0 01 00 02"):expect("6A 86")
  card:send("00 C0 00 00 02"):expect("61 0A"):expect_data("62 0A")
  card:send("00 C0 00 00 0A"):expect("90 00"):expect_data("820138 83023F00 8A0105")
  card:send("00 C0 00 00 0A"):expect("69 85")
  card:send("00 A4 00 04 02 3F00"):expect("61 0C")
  run(card, cmd.select())
  card:send("00 C0 00 00 0C"):expect("69 85")
end)

test("I.7.2 an instance whose AID is the name of one of its DFs is entered there", function(card)
  local aid = card:install { applet = "scosta", aid = "D00000000177" }
  card:select(aid):expect("90 00")
  fixture.mf(card)
  create(card, fcp.df { id = 0x1000, name = aid })
  card:reset()
  expect_equal(selected(card, apdu("00 A4 04 04", aid, 0)), 0x1000)
end)
