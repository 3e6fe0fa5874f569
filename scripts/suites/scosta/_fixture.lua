-- What the tests of SCOSTA-CL share. Each starts from the blank card and builds the files that it needs.
local scosta = require "scosta"

local cmd, fcp, security = scosta.commands, scosta.fcp, scosta.security

local fixture = {
  MF = 0x3F00,
  PINS = 0x0F01,
  KEYS = 0x0F02,
  PIN = hex "31323334",
  OTHER_PIN = hex "35363738",
  KEY = hex "0123456789ABCDEF FEDCBA9876543210",
  MAC_KEY = hex "1032547698BADCFE 4C6E082A3B197F5D",
  OTHER_KEY = hex "A1B3C2D5E6F70819 2A3B4C5D6E7F8091",
}

function fixture.suite(name)
  suite { name = "SCOSTA-CL: " .. name, card = "scosta", applet = "scosta", standard = "SCOSTA-CL 1.2" }
end

---Exchanges commands that must all succeed, and gives the last response.
function fixture.run(card, ...)
  local response
  for _, command in ipairs { ... } do
    response = card:exchange(command):expect("90 00")
  end
  return response
end

---Exchanges commands that must all get this status, and no data.
function fixture.refused(card, status, ...)
  for _, command in ipairs { ... } do
    card:exchange(command):expect(status):expect_data("")
  end
end

function fixture.create(card, ...)
  for _, parameters in ipairs { ... } do
    fixture.run(card, cmd.create(parameters))
  end
end

function fixture.mf(card, file)
  file = file or {}
  file.id = fixture.MF
  fixture.create(card, fcp.df(file))
end

---Creates a transparent EF with these contents, whatever its rules, and leaves it current.
function fixture.ef(card, id, contents, file)
  file = file or {}
  file.id, file.size, file.state = id, #bytes(contents), "creation"
  fixture.create(card, fcp.transparent(file))
  scosta.write_file(card, contents)
  fixture.run(card, cmd.activate())
end

local function repository(kind, id, encode)
  ---Creates the repository in the current DF, with the listed records and with any named rules.
  return function(card, records)
    fixture.create(card, kind { id = id, state = "creation", compact = records.compact })
    for _, record in ipairs(records) do
      fixture.run(card, cmd.append_record(encode(record)))
    end
    fixture.run(card, cmd.activate())
  end
end

fixture.pins = repository(fcp.pin_repository, fixture.PINS, security.pin_record)
fixture.keys = repository(fcp.key_repository, fixture.KEYS, security.key_record)

---The value of an object in a file's FCP. It selects the file.
function fixture.parameter(card, file, tag)
  return tlv.find(card:exchange(cmd.select(file, true)):expect("90 00", "62 83", "62 85").data, 0x62, tag)
end

---Fails unless `action` leaves persistent memory as it was.
function fixture.changes_nothing(card, action)
  local before = card:snapshot()
  action()
  expect_equal(table.concat(card:changes(before), " "), "", "the cells that changed")
end

-- The algorithms of clause II.4, from the primitives.

function fixture.encipher(key, plain, iv)
  return crypto.des(key):encrypt_cbc(crypto.pad(plain), iv)
end

function fixture.retail_mac(key, counter, data)
  return crypto.des(key):retail_mac(bytes.number(counter, 8) .. crypto.pad(data))
end

function fixture.residue(key, data, iv)
  return fixture.encipher(key, data, iv):sub(-8)
end

return fixture
