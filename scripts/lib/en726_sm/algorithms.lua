-- The cryptography of a user card, written over the primitives and apart from the module's own.
-- EN 726-7 leaves these formulas to the application: docs/applets/en726_sm.md states the ones chosen here.

local algorithms = {}

algorithms.DES = 0x01
algorithms.TRIPLE_DES = 0x02

local BLOCK = 8

local function last_cbc_block(key, message)
  return crypto.des(key):encrypt_cbc(crypto.pad(message)):sub(-BLOCK)
end

local function full_challenge(challenge)
  challenge = bytes(challenge)
  return bytes.zeros(BLOCK - #challenge) .. challenge
end

---@param key Bytes
---@return integer id The algorithm ID that goes with a key of this size.
function algorithms.id_of(key)
  return #bytes(key) == BLOCK and algorithms.DES or algorithms.TRIPLE_DES
end

---@param key Bytes
---@param challenge Bytes Up to 8 bytes.
---@return Bytes
function algorithms.cryptogram(key, challenge)
  return crypto.des(key):encrypt_ecb(full_challenge(challenge))
end

---@param key Bytes
---@param challenge Bytes Up to 8 bytes.
---@param ... Bytes For a command: its INS, P1, P2 and length, and then the data.
---@return Bytes
function algorithms.mac(key, challenge, ...)
  return last_cbc_block(key, bytes(full_challenge(challenge), ...))
end

---@param master Bytes
---@param data Bytes What tells one user card from another, such as its serial number.
---@return Bytes key Of the master's size.
function algorithms.diversify(master, data)
  data = bytes(data)
  local left = last_cbc_block(master, data)
  return #bytes(master) == BLOCK and left or left .. last_cbc_block(master, ~data)
end

---@param load_key Bytes
---@param key Bytes
---@return Bytes enciphered 16 bytes, whatever the key's size.
function algorithms.encipher_key(load_key, key)
  key = bytes(key)
  return crypto.des(load_key):encrypt_cbc(#key == BLOCK and crypto.pad(key) or key)
end

---@param load_key Bytes
---@param enciphered Bytes
---@param size integer
---@return Bytes key
function algorithms.decipher_key(load_key, enciphered, size)
  return crypto.des(load_key):decrypt_cbc(enciphered):sub(1, size)
end

return algorithms
