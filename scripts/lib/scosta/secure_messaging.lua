-- The terminal's side of secure messaging (SCOSTA-CL 1.2 clause II.1), in the form that passports use.
local options = require "cardvm.options"

local secure_messaging = {}

---@class scosta.SecureOptions
---@field mac_key Bytes|string
---@field cipher_key? Bytes|string without it, data goes in the clear
---@field counter? Bytes|string the IV for integrity, which is zero by default
---@field algorithm? integer of the checksum: 1 for the CBC residue, or 2 for the retail MAC, which is the default

---@class scosta.Session
---@field mac_key Bytes
---@field cipher_key Bytes|nil
---@field counter Bytes
local Session = {}
Session.__index = Session

local PLAIN, CRYPTOGRAM, CHECKSUM, LE, STATUS = 0x81, 0x87, 0x8E, 0x97, 0x99
local PADDED = 0x01

---The next checksum. With the retail MAC, it moves the counter on.
---@param blocks Bytes padded already
---@return Bytes
function Session:checksum(blocks)
  if self.algorithm == 1 then
    return self.mac:cbc_mac(blocks, self.counter)
  end
  self.counter = bytes.text(string.pack(">i8", string.unpack(">i8", self.counter:text()) + 1))
  return self.mac:retail_mac(self.counter .. blocks)
end

---@param command Bytes|string
---@return Bytes
function Session:protect(command)
  local plain = apdu.parse(bytes(command))
  local header = bytes(plain.cla | 0x0C, plain.ins, plain.p1, plain.p2)
  local objects = bytes()
  if #plain.data > 0 then
    objects = self.cipher and tlv(CRYPTOGRAM, PADDED, self.cipher:encrypt_cbc(crypto.pad(plain.data)))
      or tlv(PLAIN, plain.data)
  end
  if plain.le then
    objects = objects .. tlv(LE, plain.le <= 256 and plain.le & 0xFF or bytes.number(plain.le & 0xFFFF, 2))
  end
  local covered = crypto.pad(header) .. (#objects > 0 and crypto.pad(objects) or bytes())
  return apdu(header, objects .. tlv(CHECKSUM, self:checksum(covered)), 256)
end

---Gives the response inside, or the card's own if that is a bare error. Raises an error for a wrong checksum.
---@param response Response
---@return Response
function Session:unprotect(response)
  if #response.data == 0 and response.sw ~= 0x9000 then
    return response
  end
  local objects = tlv.parse(response.data)
  local last = objects[#objects]
  local status = tlv.find(response.data, STATUS)
  if not status or last.tag ~= CHECKSUM then
    error("the card's response lacks a status object or a checksum", 0)
  end
  if last.value ~= self:checksum(crypto.pad(response.data:sub(1, -#last.encoding - 1))) then
    error("the checksum of the card's response is wrong", 0)
  end

  local data = tlv.find(response.data, PLAIN) or bytes()
  local cryptogram = tlv.find(response.data, CRYPTOGRAM)
  if cryptogram then
    data = self.cipher and crypto.unpad(self.cipher:decrypt_cbc(cryptogram:sub(2)))
      or error("the card's response is enciphered under another key", 0)
  end
  return cardvm.response(data, status:number())
end

---As a card's `send`.
---@return Response
function Session:send(...)
  return self.wrapper:send(...)
end

---As a card's `exchange`.
---@return Response
function Session:exchange(...)
  return self.wrapper:exchange(...)
end

---@param card Card
---@param keys scosta.SecureOptions
---@return scosta.Session
function secure_messaging.open(card, keys)
  options.check(keys, "mac_key! cipher_key counter algorithm")
  local session = setmetatable({
    mac_key = bytes(keys.mac_key),
    cipher_key = keys.cipher_key and bytes(keys.cipher_key),
    mac = crypto.des(keys.mac_key),
    cipher = keys.cipher_key and crypto.des(keys.cipher_key),
    counter = bytes(keys.counter or bytes.zeros(8)),
    algorithm = keys.algorithm,
  }, Session)
  session.wrapper = cardvm.wrap(function(command)
    return session:unprotect(card:exchange(session:protect(command)))
  end)
  return session
end

return secure_messaging
