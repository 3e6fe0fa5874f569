-- Issues and reads an e-passport with basic access control (ICAO Doc 9303 parts 10 and 11).
local authentication = require "scosta.authentication"
local commands = require "scosta.commands"
local fcp = require "scosta.fcp"
local files = require "scosta.files"
local mrz = require "scosta.mrz"
local security = require "scosta.security"

local passport = {
  NAME = hex "A0000002471001",
  COM = 0x011E,
  DG1 = 0x0101,
  DG2 = 0x0102,
}

local MF, DF, KEY_FILE = 0x3F00, 0x0100, 0x0F02
local CIPHER_KEY, MAC_KEY = 1, 2
local LOCAL = 0x80

---DES ignores the lowest bit of each byte, and ICAO sets it so that the byte's parity is odd.
local function with_parity(key)
  for index = 1, #key do
    local ones = 0
    for shift = 1, 7 do
      ones = ones + (key[index] >> shift & 1)
    end
    key = key:with(index, key[index] & 0xFE | ~ones & 1)
  end
  return key
end

---The document's basic access keys.
---@param information string the MRZ information, from `scosta.mrz`
---@return Bytes cipher_key
---@return Bytes mac_key
function passport.keys(information)
  local cipher_key, mac_key = authentication.keys_from_seed(crypto.sha1(bytes.text(information)):sub(1, 16))
  return with_parity(cipher_key), with_parity(mac_key)
end

---Selects the passport application and runs basic access control.
---@param card Card
---@param information string
---@return scosta.Session|nil session nil if the card refuses
---@return Response response
function passport.open(card, information)
  card:exchange(commands.select { name = passport.NAME }):expect(0x9000)
  return authentication.establish_keys(card, passport.keys(information))
end

---@param session scosta.Session
---@param id integer
---@return Bytes
function passport.read(session, id)
  session:exchange(apdu("00 A4 02 0C", bytes.number(id, 2))):expect(0x9000)
  return files.read(session)
end

---@param session scosta.Session
---@return scosta.Mrz
function passport.read_mrz(session)
  local text = tlv.find(passport.read(session, passport.DG1), 0x61, 0x5F1F) or error("DG1 holds no MRZ", 2)
  return mrz.parse(text:text())
end

---DG2, with a grey JPEG of 24 by 32 pixels for a portrait (ISO/IEC 19794-5).
local function portrait_group()
  local width, height = bytes.number(24, 2), bytes.number(32, 2)
  local function segment(marker, ...)
    local body = bytes(...)
    return bytes(0xFF, marker, bytes.number(#body + 2, 2), body)
  end
  -- Each Huffman table has one code, a single zero bit, so each of the twelve blocks is two zero bits.
  local one_code = bytes(1, bytes.zeros(16))
  local jpeg = bytes("FFD8", segment(0xE0, bytes.text "JFIF\0", "0101 00 0001 0001 00 00"),
    segment(0xDB, 0x00, bytes(1):rep(64)), segment(0xC0, 8, height, width, "01 011100"),
    segment(0xC4, 0x00, one_code, 0x10, one_code), segment(0xDA, "01 0100 003F00"), "000000 FFD9")

  local face = bytes(bytes.zeros(16), "00 00", width, height, "03 00 0000 0000", jpeg)
  face = bytes.number(#face + 4, 4) .. face
  local record = bytes(bytes.text "FAC\0" .. bytes.text "010\0", bytes.number(#face + 14, 4), "0001", face)
  local header = tlv(0xA1, tlv(0x80, "0101"), tlv(0x87, "0101"), tlv(0x88, "0008"))
  return tlv(0x75, tlv(0x7F61, tlv(0x02, 1), tlv(0x7F60, header, tlv(0x5F2E, record))))
end

local function forbid(header)
  return security.command_rule(header, "never")
end

local closed = security.compact { others = "never" }

local function create_directories(run)
  run(commands.create(fcp.df { id = MF, state = "creation", compact = closed, expanded = forbid { ins = 0xDA } }))
  run(commands.create(fcp.df {
    id = DF, name = passport.NAME, state = "creation", compact = closed,
    -- Class 08, MSE and PSO would each let anyone work with the keys. PUT DATA would let anyone fill the card.
    expanded = { forbid { cla = 0x08 }, forbid { ins = 0x22 }, forbid { ins = 0x2A }, forbid { ins = 0xDA } },
    environments = security.environment(1,
      security.template(security.AT, { algorithm = 2 }),
      security.template(security.CT, { key = LOCAL | CIPHER_KEY }),
      security.template(security.CCT, { algorithm = 2, key = LOCAL | MAC_KEY })),
  }))
end

---Personalises a blank SCOSTA-CL card, and locks it.
---@param card Card
---@param lines string the MRZ
---@return scosta.Mrz
function passport.issue(card, lines)
  local document = mrz.parse(lines)
  if card:exchange(commands.select(MF)).sw ~= 0x6A82 then
    error("the card has an MF already, and a passport needs a blank one", 0)
  end
  local function run(command)
    card:exchange(command):expect(0x9000)
  end
  create_directories(run)

  local after_bac = security.compact { read = { se = 1, sm = true, key = true }, others = "never" }
  for _, file in ipairs {
    { passport.COM, tlv(0x60, tlv(0x5F01, bytes.text "0106"), tlv(0x5F36, bytes.text "040000"), tlv(0x5C, "61 75")) },
    { passport.DG1, tlv(0x61, tlv(0x5F1F, bytes.text(document.text))) },
    { passport.DG2, portrait_group() },
  } do
    local id, contents = table.unpack(file)
    run(commands.create(fcp.transparent { id = id, size = #contents, state = "creation", compact = after_bac }))
    files.write(card, contents)
    run(commands.activate())
  end

  local cipher_key, mac_key = passport.keys(document.information)
  run(commands.create(fcp.key_repository { id = KEY_FILE, records = 2, state = "creation", compact = closed }))
  run(commands.append_record(security.key_record { number = CIPHER_KEY, encryption = true, value = cipher_key }))
  run(commands.append_record(security.key_record { number = MAC_KEY, checksum = true, value = mac_key }))
  run(commands.activate())
  run(commands.activate(DF))
  run(commands.activate(MF))
  return document
end

return passport
