local fixture = require "_fixture"
local scosta = require "scosta"

local cmd, fcp = scosta.commands, scosta.fcp
local create, refused, run = fixture.create, fixture.refused, fixture.run

fixture.suite "creating and deleting files, and their life cycle"

before_each(fixture.mf)

local function state(card, file, expected)
  expect_equal(fixture.parameter(card, file, 0x8A), expected)
end

local function state_after(card, command, expected)
  expect_equal(tlv.find(run(card, command).data, 0x62, 0x8A), expected)
end

test("I.11.1.9 a new file becomes current, and is activated unless its FCP says otherwise", function(card)
  create(card, hex "62 07 820138 83021000", hex "62 0C 80020002 82020141 83021001")
  run(card, cmd.read_binary(0)):expect_data("0000")
  state(card, { 0x1000 }, "05")
  state(card, { 0x1000, 0x1001 }, "05")
  for _, status in ipairs { 0x01, 0x03, 0x04, 0x06, 0x07, 0x0C, 0x0F } do
    create(card, tlv(0x62, "80020001 82020141 830200", status, "8A01", status))
    state(card, status, status)
  end
end)

test("I.11.1.9 the number of records takes one byte or two", function(card)
  create(card, hex "62 0B 8205 0241 0001 02 83020001", hex "62 0C 8206 0241 0001 0101 83020002")
  for number = 1, 0x0101 do
    run(card, cmd.append_record(number & 0xFF))
  end
  refused(card, "6A 84", cmd.append_record "00")
  run(card, cmd.read_record "last"):expect_data("01")
end)

test("I.11.1.9 an FCP that breaks table 3 is refused", function(card)
  fixture.changes_nothing(card, function()
    for _, objects in ipairs {
      "820138", "83021000", "820138 830110", "8203380000 83021000", "8202 3841 83021000",
      "82020141 83020001", "80020001 8203 014101 83020001", "80020001 8205 0141000101 83020001",
      "8202 0241 83020001", "8204 02410001 83020001", "8205 0241 0000 01 83020001", "8205 0241 0001 00 83020001",
      "80020001 82020041 83020001", "80020001 82021141 83020001", "80020001 82028141 83020001",
      "820138 83021000 83021001", "820138 83021000 880101", "820138 83021000 8400", "820138 83021000 8D0101",
      "820138 83021000 8411 0102030405060708090A0B0C0D0E0F1011", "820138 83021000 8A0102", "820138 83021000 8A00",
      "80020001 82020141 83020001 840101", "80020001 82020141 83020001 7B03800101",
      "80020003 82020142 83020001", "80020001 82020140 83020001", "820138 83021000 8B03000101",
    } do
      refused(card, "6A 80", cmd.create(tlv(0x62, objects)))
    end
    refused(card, "6A 80", cmd.create "63 07 820138 83021000", cmd.create "62 07 820138 83021000 00", "00 E0 00 00")
    refused(card, "6A 84", cmd.create "62 0E 8004FFFFFFFF 82020141 83020001")
    refused(card, "6A 86", "00 E0 38 00 09 62 07 820138 83021000")
  end)
end)

test("I.11.1.9 CREATE FILE also takes the template that OpenSC sends", function(card)
  run(card, "00 E0 00 00 0D 6F 0B 81020100 820138 83025000", "00 E0 00 00 0D 6F 0B 81020004 820101 83025001")
  expect_equal(fixture.parameter(card, { 0x5000, 0x5001 }, 0x81), "0004")
  expect_equal(scosta.read_file(card), "00000000")
end)

test("I.11.1.10 deleting a DF takes its whole sub-tree, and makes the parent current", function(card)
  fixture.ef(card, 1, "01")
  create(card, fcp.df { id = 0x1000 }, fcp.df { id = 0x1100, name = "D000000011" }, fcp.df { id = 0x1110 })
  run(card, cmd.select(0x3F00), cmd.select { 0x1000, 0x1100, 0x1110 }, cmd.delete { 0x1000 })
  refused(card, "69 86", cmd.read_binary(0))
  refused(card, "6A 82", cmd.select(0x1000), cmd.select { name = "D000000011" })
  create(card, fcp.df { id = 0x1000, name = "D000000011" })
  refused(card, "6A 82", cmd.select(0x1100))
  run(card, cmd.select { 1 })
end)

test("I.11.1.10 the current EF stays unless it is deleted or the current DF changes", function(card)
  create(card, fcp.df { id = 0x1000 }, fcp.transparent { id = 0x1001, size = 1 })
  run(card, cmd.select())
  for id = 1, 3 do
    fixture.ef(card, id, id)
  end
  run(card, cmd.delete(1), cmd.read_binary(0)):expect_data("03")
  run(card, "00 E4 00 00")
  refused(card, "69 86", cmd.read_binary(0))
  refused(card, "6A 82", cmd.select(3), cmd.delete(3))
  run(card, cmd.select(2), cmd.delete { 0x1000, 0x1001 })
  refused(card, "69 86", cmd.read_binary(0))
  expect_equal(fixture.parameter(card, 0x3FFF, 0x83), "1000")
end)

test("I.11.1.12 ACTIVATE FILE gives the FCP with the new state", function(card)
  for id, from in ipairs { "creation", "initialisation", "deactivated", "activated" } do
    create(card, fcp.transparent { id = id, size = 1, state = from })
    state_after(card, "00 44 00 04 00", "05")
  end
  card:send("00 44 00 00 02 0001"):expect("90 00"):expect_data("")
  refused(card, "6A 82", cmd.activate(9))
  refused(card, "6A 86", "00 44 00 10")
end)

test("I.11.1.13 DEACTIVATE FILE gives the FCP with the new state, and SELECT then warns", function(card)
  fixture.ef(card, 1, "01")
  state_after(card, "00 04 02 04 02 0001 00", "04")
  card:reset()
  card:exchange(cmd.select(1)):expect("62 83")
  run(card, "00 44 00 00", cmd.read_binary(0)):expect_data("01")
end)

test("I.11.1.13 a DF is deactivated only after all its children are deactivated or terminated", function(card)
  create(card, fcp.df { id = 0x1000 }, fcp.transparent { id = 1, size = 1 }, fcp.df { id = 0x1100 })
  refused(card, "69 85", cmd.deactivate(0x1000))
  run(card, cmd.terminate_ef { 0x1000, 1 })
  refused(card, "69 85", cmd.deactivate { 0x1000 })
  run(card, cmd.deactivate(0x1100), "00 A4 03 0C")
  state_after(card, cmd.deactivate(nil, true), "04")
end)

test("I.11.1.14 a DF is terminated only after all its children are", function(card)
  create(card, fcp.df { id = 0x1000 }, fcp.transparent { id = 1, size = 1 })
  run(card, cmd.deactivate())
  refused(card, "69 85", "00 E6 00 00")
  refused(card, "69 81", cmd.terminate_df(1))
  run(card, cmd.terminate_ef())
  state_after(card, "00 E6 00 04 00", "0C")
  card:exchange(cmd.select { 0x1000 }):expect("62 85")
end)

test("I.11.1.12 a life cycle command on the current DF makes that the current file, and not its EF", function(card)
  create(card, fcp.df { id = 0x1000 }, fcp.transparent { id = 1, size = 1 })
  run(card, cmd.deactivate(), cmd.deactivate(0x1000), cmd.activate())
  expect_equal(fixture.parameter(card, 1, 0x8A), "04")
  run(card, cmd.terminate_ef(), "00 E6 00 00", cmd.delete())
  refused(card, "6A 82", cmd.select(0x1000))
end)

test("I.11.1.15 TERMINATE EF gives the FCP with the new state, and takes only an EF", function(card)
  refused(card, "69 86", "00 E8 00 00")
  refused(card, "69 81", cmd.terminate_ef(0x3F00))
  fixture.ef(card, 1, "01")
  state_after(card, "00 E8 00 04 02 0001 00", "0C")
end)

test("I.11.1.16 TERMINATE CARD USAGE terminates the MF, after all its children", function(card)
  fixture.ef(card, 1, "01")
  refused(card, "69 85", "00 FE 00 00")
  refused(card, "6A 86", "00 FE 00 01")
  run(card, cmd.terminate_ef(), "00 FE 00 00")
  card:reset()
  state(card, 0x3F00, "0C")
  refused(card, "69 85", cmd.activate(), cmd.get_challenge(), cmd.delete(1), cmd.create(fcp.df { id = 2 }))
end)

test("I.8.2 a deactivated EF can only be selected, activated, terminated and deleted", function(card)
  create(card, fcp.cyclic { id = 2, size = 1, records = 1, state = "deactivated" })
  refused(card, "69 85", cmd.read_record(1), cmd.append_record "00", cmd.update_record(1, "00"),
    cmd.write_record(1, "00"))
  run(card, cmd.delete())
  create(card, fcp.transparent { id = 1, size = 1, state = "deactivated" })
  refused(card, "69 85", cmd.read_binary(0), cmd.update_binary(0, "00"), cmd.write_binary(0, "00"),
    cmd.erase_binary(0), cmd.read_binary(0, 1, 1), cmd.deactivate())
  run(card, cmd.terminate_ef())
end)

test("I.8.2 a terminated file can only be selected and deleted", function(card)
  create(card, fcp.transparent { id = 1, size = 1, state = "terminated" })
  card:exchange(cmd.select(1)):expect("62 85")
  refused(card, "69 85", cmd.read_binary(0), cmd.activate(), cmd.deactivate(), cmd.terminate_ef())
  run(card, cmd.delete())
  create(card, fcp.df { id = 0x1000, state = "terminated" })
  refused(card, "69 85", cmd.activate(), cmd.deactivate(), cmd.terminate_df())
  run(card, cmd.delete())
end)

test("I.8.2 no other command is permitted while a deactivated DF is current", function(card)
  fixture.ef(card, 1, "01")
  create(card, fcp.df { id = 0x1000, state = "deactivated" })
  refused(card, "69 85", cmd.get_challenge(), cmd.get_data(0x46), cmd.put_data(0x5A, "00"), cmd.hash "00",
    cmd.verify(1, "00"), cmd.restore_environment(0), cmd.create(fcp.df { id = 2 }), cmd.delete { 1 })
  run(card, cmd.activate(), cmd.get_challenge())
end)

test("I.8.2 a path fails if a DF inside it is deactivated or terminated", function(card)
  create(card, fcp.df { id = 0x1000 }, fcp.transparent { id = 1, size = 1, state = "terminated" })
  for _, step in ipairs { { cmd.deactivate, "62 83" }, { cmd.terminate_df, "62 85" } } do
    run(card, step[1] { 0x1000 }, cmd.select())
    refused(card, "69 85", cmd.select { 0x1000, 1 }, cmd.delete { 0x1000, 1 }, cmd.activate { 0x1000, 1 })
    card:exchange(cmd.select { 0x1000 }):expect(step[2])
  end
end)

test("I.11 a power cut leaves a creation, a write or a deletion whole or undone", function(card)
  local function found()
    return card:exchange(cmd.select(1)):is("90 00")
  end
  assert(tear_sweep(card, function()
    create(card, fcp.transparent { id = 1, size = 2, write = "once" })
  end, function()
    assert(not found())
  end) > 1)
  assert(tear_sweep(card, function()
    run(card, cmd.write_binary(0, "0102", 1))
  end, function()
    run(card, cmd.read_binary(0, 2, 1)):expect_data("0000")
    run(card, cmd.write_binary(0, "0102"))
  end) > 1)
  assert(tear_sweep(card, function()
    run(card, cmd.delete(1))
  end, function()
    assert(found())
    refused(card, "69 85", cmd.write_binary(0, "00"))
  end) > 1)
end)
