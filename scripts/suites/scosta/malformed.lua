local fixture = require "_fixture"
local scosta = require "scosta"

local cmd, fcp = scosta.commands, scosta.fcp
local refused, run = fixture.refused, fixture.run

fixture.suite "malformed input"

local function nested(tag, depth, core)
  for _ = 1, depth do
    core = tlv(tag, core)
  end
  return core
end

local ENVIRONMENT = "800101 B803830101 B403830101 A403840102 A406830101950108"

before_each(function(card)
  fixture.mf(card, { environments = ENVIRONMENT })
  fixture.keys(card, {
    { number = 1, value = fixture.KEY, encryption = true, checksum = true, internal = true, external = true },
    { number = 2, value = fixture.OTHER_KEY, master = true, internal = true, external = true },
  })
  fixture.pins(card, { { number = 1, value = fixture.PIN } })
  fixture.ef(card, 5, bytes.zeros(40))
end)

test("I.11.1.9 every truncation of an FCP, and every wrong length in one, is refused", function(card)
  local whole = fcp.df { id = 0x1000, name = "D0000001", compact = "03 11 FF", environments = ENVIRONMENT,
    expanded = "800103 A008 9000 A404 8300 9500 9700" }
  fixture.changes_nothing(card, function()
    for size = 1, #whole do
      refused(card, "6A 80", cmd.create(whole:sub(1, size)))
    end
    for _, length in ipairs { "80", "81", "8200", "84FFFFFFFF", "85FFFFFFFFFF", "FF" } do
      refused(card, "6A 80", cmd.create { "62", length, "820138 83021000" }, cmd.create(tlv(0x62, "820138 83", length)))
    end
  end)
end)

test("I.8.2 deeply nested TLV gets an error, and changes nothing", function(card)
  fixture.changes_nothing(card, function()
    refused(card, "6A 80", cmd.create(fcp.df { id = 1, expanded = { "800101", nested(0xA0, 70, hex "9000") } }),
      cmd.create(fcp.df { id = 1, environments = nested(0x7B, 70, hex "800101") }),
      cmd.create(fcp.df { id = 1, environments = nested(0x7B, 2, hex "800101") }),
      cmd.create(nested(0x62, 70, hex "820138")), cmd.put_data(0x65, nested(0x65, 70, hex "5B00")),
      cmd.set_environment(0xB8, nested(0xB8, 70, hex "8500")))
    refused(card, "69 88", apdu("08 D6 00 00", nested(0xB0, 70, hex "800111")))
  end)
  run(card, cmd.create(fcp.df { id = 1, expanded = { "800101", nested(0xA0, 10, hex "9000") } }))
end)

test("I.9 no mangled command gets 6F00 or a key in its answer", function(card)
  local seeds = {
    cmd.create(fcp.df { id = 0x1000, name = "D0000001", compact = "03 11 FF", environments = ENVIRONMENT,
      expanded = "800103 A008 9000 A404 8302 0101 9700 8401B0 9E0111" }),
    cmd.create(fcp.cyclic { id = 2, size = 24, records = 2, internal = true, short_id = 4 }),
    cmd.create(fcp.transparent { id = 6, size = 9, write = "once", expanded = "800103 B403830101 A7029700" }),
    cmd.select({ 5 }, true), cmd.select { name = "D000" }, cmd.read_binary(0, 8, 5), cmd.write_binary(1, "0102", 5),
    cmd.erase_binary(1, 4, 5), cmd.read_records(1, 2), cmd.update_record(1, { "81 33", fixture.PIN }, 1),
    cmd.write_record(1, bytes.zeros(24), 2), cmd.append_record({ "82 33", fixture.PIN }, 1), cmd.delete(6),
    cmd.deactivate(6), cmd.put_data(0x00FF, "5A0101 6502 5B00"), cmd.put_data(0x02FF, "01FF000101"), cmd.get_data(0xFF),
    cmd.verify(0, fixture.PIN), cmd.change_pin(1, fixture.PIN, fixture.PIN), cmd.reset_retry_counter(1, 3, "01"),
    cmd.get_challenge(), cmd.internal_authenticate(1, bytes.zeros(8)), cmd.mutual_authenticate(0, bytes.zeros(40), 2),
    cmd.mutual_authenticate(1, bytes.zeros(16)), cmd.set_environment(0xA4, tlv(0x94, bytes.zeros(16))),
    cmd.decipher { 2, bytes.zeros(8) }, cmd.verify_checksum("00", bytes.zeros(8)),
    apdu("08 D6 85 00", "B00D B805830101 8600 800111 9600 B100", 0),
    apdu("0C B0 85 00", "B503830101 970101 8E0400000000", 0),
  }
  local start = card:snapshot()
  local noise = crypto.random(4 * 4000)
  for round = 0, 3999 do
    local pick, place, value, shape = string.byte(noise:text(), 4 * round + 1, 4 * round + 4)
    local command = seeds[pick % #seeds + 1]
    local index = place % (#command - 2) + 3
    if shape % 4 ~= 0 then
      command = command:with(index, shape % 4 == 1 and value or command[index] ~ 1 << value % 8)
    end
    local response = card:exchange(command)
    assert(response.sw ~= 0x6F00 and not response.data:text():find(fixture.KEY:text(), 1, true), command:hex())
    if round % 50 == 49 then
      card:restore(start)
    end
  end
end)
