local fixture = require "_fixture"
local scosta = require "scosta"

local cmd, fcp, security = scosta.commands, scosta.fcp, scosta.security
local create, refused, run = fixture.create, fixture.refused, fixture.run
local PIN, OTHER_PIN = fixture.PIN, fixture.OTHER_PIN

fixture.suite "passwords"

local NO_UPDATE = security.compact { update = "never" }
local RIGHT, WRONG = cmd.verify(1, PIN), cmd.verify(1, "00000000")

local function issue(card, pin, rules)
  pin.number, pin.value = 1, PIN
  fixture.mf(card, { environments = security.environment(1, security.pin(1)) })
  fixture.pins(card, { pin, compact = rules })
end

---The identifier and the counter byte of the first record.
local function header(card, expected)
  run(card, cmd.read_record(1, 1)):expect_data(expected)
end

test("I.10 a repository is an internal record file with short identifier 1, under any file identifier", function(card)
  fixture.mf(card)
  refused(card, "6A 88", RIGHT)
  create(card, fcp.linear_variable { id = 0x0101, size = 6, records = 1 })
  run(card, cmd.append_record { "81 33", PIN })
  refused(card, "6A 88", RIGHT)
  create(card, hex "62 0E 8205 0A41 0006 02 83027777 880101")
  run(card, cmd.append_record { "81 33", PIN }, RIGHT)
  refused(card, "6A 88", cmd.verify(2, PIN), cmd.verify(0x80, PIN))
end)

test("I.10 a repository holds passwords 1 to 31, each number once", function(card)
  fixture.mf(card)
  create(card, fcp.pin_repository { id = 1, records = 40 })
  for number = 31, 1, -1 do
    run(card, cmd.append_record { 0x80 | number, 0x33, number }, cmd.verify(number, number))
  end
  refused(card, "6A 80", cmd.append_record "81 33 00", cmd.append_record "80 33 00", cmd.update_record(1, "81 33 00"),
    cmd.update_record(1, "9F 33"))
end)

test("I.10 global passwords are the MF's and local ones the current DF's, which in the MF are the same", function(card)
  issue(card, {})
  run(card, cmd.verify(0x81, PIN), cmd.verify(1))
  create(card, fcp.df { id = 0x1000 })
  refused(card, "6A 88", cmd.verify(0x81, PIN))
  fixture.pins(card, { { number = 1, value = OTHER_PIN, tries = 3 } })
  refused(card, "63 C2", cmd.verify(0x81, PIN))
  run(card, cmd.verify(0x81, OTHER_PIN), cmd.verify(0x01, PIN))
end)

test("I.10 the repository's rules decide whether its records can be changed", function(card)
  issue(card, { tries = 3 }, security.compact { update = { se = 1, pin = true } })
  local update = cmd.update_record(1, { "81 25", OTHER_PIN })
  refused(card, "69 82", update)
  run(card, RIGHT, update)
  refused(card, "63 C1", RIGHT)
  run(card, cmd.verify(1, OTHER_PIN))
  header(card, "81 55")
end)

test("I.10 a repository that is deactivated cannot be used", function(card)
  issue(card, {})
  run(card, cmd.deactivate())
  refused(card, "69 85", RIGHT, cmd.disable_pin(1))
end)

test("I.10.1 READ RECORD shows a password's live counter, and never the password", function(card)
  issue(card, { tries = 3 })
  refused(card, "63 C2", WRONG)
  header(card, "81 23")
  run(card, cmd.write_record(1, "00 04 00000000"))
  header(card, "81 27")
  run(card, RIGHT)
end)

test("I.10.1 each wrong password costs a try, and the right one restores the maximum", function(card)
  issue(card, { tries = 4, tries_left = 3 })
  refused(card, "63 C2", cmd.verify(1, PIN:sub(1, 3)))
  card:reset()
  refused(card, "63 C1", cmd.verify(1, { PIN, 0 }))
  run(card, RIGHT)
  header(card, "81 44")
end)

test("I.10.1 with no tries left, VERIFY fails without verifying", function(card)
  issue(card, { tries = 1 })
  refused(card, "63 C0", WRONG)
  refused(card, "69 83", RIGHT, WRONG, cmd.verify(1), cmd.change_pin(1, PIN, OTHER_PIN))
end)

test("I.10.1 a maximum of F sets no limit and leaves the counter alone, unless that is 0", function(card)
  issue(card, { tries = 15, tries_left = 2 })
  for _ = 1, 20 do
    refused(card, "63 C2", WRONG)
  end
  run(card, RIGHT)
  header(card, "81 2F")
  run(card, cmd.update_record(1, { "81 0F", PIN }))
  refused(card, "69 83", RIGHT)
end)

test("I.10.1 commands on an invalid password give 6984", function(card)
  issue(card, { valid = false, tries = 3 })
  refused(card, "69 84", RIGHT, cmd.verify(1), cmd.change_pin(1, PIN, PIN), cmd.change_pin(1, nil, PIN),
    cmd.reset_retry_counter(1))
  header(card, "01 33")
end)

test("I.10.1 no power cut gives a free guess", function(card)
  issue(card, { tries = 3 })
  card:tear(1)
  assert(cardvm.torn(function() card:send(WRONG) end))
  card:reset()
  card:tear(2)
  assert(cardvm.torn(function() card:send(RIGHT) end))
  card:reset()
  header(card, "81 23")
end)

test("I.11.2.1 VERIFY with no data gives the status, which a wrong password clears", function(card)
  issue(card, { tries = 3 })
  refused(card, "63 C3", "00 20 00 01", "00 20 00 01")
  run(card, RIGHT, "00 20 00 01")
  refused(card, "63 C2", WRONG, "00 20 00 01")
end)

test("I.11.2.1 the other values of P1 and P2 are reserved", function(card)
  issue(card, {})
  refused(card, "6A 86", apdu("00 20 01 01", PIN), cmd.verify(0x21, PIN), cmd.verify(0xC1, PIN))
end)

test("I.11.2.1 with P2 00 the current SE names the password, or else it is not found", function(card)
  fixture.mf(card, { environments = [[
    800101 A406830102950180 A406830181950108  800102  800103 A403950108  800104 A403830101
    800105 A406830109950108  800106 A406830102950108  800107 A406840101950108 ]] })
  fixture.pins(card, { { number = 1, value = PIN }, { number = 2, value = PIN, valid = false } })
  run(card, cmd.verify(0, PIN), cmd.verify(1))
  for number = 2, 7 do
    run(card, cmd.restore_environment(number))
    refused(card, "6A 88", cmd.verify(0, PIN))
  end
end)

test("I.11.2.8 ENABLE sets the valid bit, and ignores any verification data", function(card)
  for _, enable in ipairs { "00 28 01 01", "00 28 00 01 01 FF", "00 28 01 00" } do
    local blank = card:snapshot()
    issue(card, { valid = false, tries = 3 })
    run(card, enable)
    header(card, "81 33")
    card:restore(blank)
  end
end)

test("I.11.2.9 DISABLE clears the valid bit, and leaves the counter", function(card)
  issue(card, { tries = 3 })
  refused(card, "63 C2", WRONG)
  refused(card, "6A 86", "00 26 02 01")
  refused(card, "67 00", "00 26 01 01 01 00")
  run(card, "00 26 01 00")
  header(card, "01 23")
end)

test("I.11.2.9 ENABLE and DISABLE need leave to update the repository", function(card)
  issue(card, {}, NO_UPDATE)
  run(card, RIGHT)
  refused(card, "69 82", cmd.disable_pin(1), cmd.enable_pin(1), apdu("00 26 00 01", PIN))
end)

test("I.11.2.10 the old password changes it, and counts as a VERIFY", function(card)
  issue(card, { tries = 3 }, NO_UPDATE)
  refused(card, "63 C2", apdu("00 24 00 01", OTHER_PIN .. PIN))
  run(card, apdu("00 24 00 00", PIN .. hex "010203040506"), cmd.verify(1))
  header(card, "81 33")
  refused(card, "63 C2", RIGHT)
  run(card, cmd.verify(1, "010203040506"))
end)

test("I.11.2.10 without the old password it needs an earlier VERIFY", function(card)
  issue(card, {}, NO_UPDATE)
  refused(card, "69 82", apdu("00 24 01 01", OTHER_PIN))
  run(card, RIGHT, apdu("00 24 01 01", OTHER_PIN), cmd.verify(1, OTHER_PIN))
end)

test("I.11.2.10 leave to update the repository also changes a password", function(card)
  issue(card, {})
  run(card, cmd.change_pin(1, nil, OTHER_PIN), cmd.verify(1, OTHER_PIN))
end)

test("I.11.2.10 a new password must fit its record", function(card)
  fixture.mf(card)
  create(card, fcp.linear_fixed { id = 1, size = 6, records = 1, internal = true })
  run(card, cmd.append_record { "81 33", PIN })
  refused(card, "67 00", cmd.change_pin(1, PIN, "01"), cmd.change_pin(1, PIN, ""), cmd.change_pin(1, nil, "0102030405"),
    cmd.reset_retry_counter(1, nil, "01"), "00 24 01 01")
  header(card, "81 33")
  run(card, RIGHT)
end)

test("I.11.2.11 the counter becomes the maximum, or a smaller resetting code", function(card)
  issue(card, { tries = 5, tries_left = 0 })
  for _, step in ipairs { { "00 2C 01 01 01 02", "25" }, { "00 2C 03 00", "55" }, { "00 2C 01 01 01 00", "05" },
    { "00 2C 01 01 01 F0", "55" } } do
    run(card, step[1])
    header(card, { "81", step[2] })
  end
  refused(card, "67 00", "00 2C 01 01 02 0101", "00 2C 03 01 01 01", "00 2C 00 01 01 01", "00 2C 02 01")
  refused(card, "6A 86", "00 2C 04 01")
end)

test("I.11.2.11 RESET RETRY COUNTER can bring a new password", function(card)
  issue(card, { tries = 5, tries_left = 0 })
  run(card, apdu("00 2C 00 01", { 2, OTHER_PIN }))
  refused(card, "63 C1", RIGHT)
  run(card, apdu("00 2C 02 01", "77"))
  header(card, "81 55")
  run(card, cmd.verify(1, "77"))
end)

test("I.11.2.11 without leave to update the repository it needs an earlier VERIFY", function(card)
  issue(card, { tries = 3 }, NO_UPDATE)
  refused(card, "69 82", cmd.reset_retry_counter(1))
  run(card, RIGHT, cmd.reset_retry_counter(1, 1))
  header(card, "81 13")
end)
