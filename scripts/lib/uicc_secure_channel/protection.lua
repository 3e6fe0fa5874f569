-- Keys and checksums of the UICC secure channel (ETSI TS 103 484-2 clauses 5.2.2 to 5.4).

local protection = {}

protection.ciphers = { ["3des2"] = 0x01, ["3des3"] = 0x02, aes = 0x04 }
protection.integrities = { crc32 = 0x01, retail_mac = 0x02, cmac = 0x04 }

--- CSAMAC, SSCMAC and the MAC that ends an association.
---@param key Bytes
---@param ... Bytes|string|integer
---@return Bytes
function protection.mac(key, ...)
  return crypto.hmac_sha256(key, bytes(...)):sub(1, 16)
end

--- KMaterial, the first 464 bits of Kexp (RQ02_0213, RQ04_0001).
---@param master_secret Bytes
---@param unonce Bytes
---@param tnonce Bytes
---@return Bytes k_mac
---@return Bytes rest the bits of the ciphering and integrity keys
function protection.key_material(master_secret, unonce, tnonce)
  local t1 = crypto.hmac_sha256(master_secret, bytes(unonce, tnonce, 1))
  local t2 = crypto.hmac_sha256(master_secret, bytes(t1, unonce, tnonce, 2))
  local material = t1 .. t2
  return material:sub(1, 16), material:sub(17, 58)
end

-- Each seven bits, and a parity bit that DES ignores, make a byte.
local function des_key(material)
  local key, bits, count = {}, 0, 0
  for i = 1, #material do
    bits, count = (bits << 8 | material[i]) & 0xFFFF, count + 8
    while count >= 7 do
      count = count - 7
      key[#key + 1] = (bits >> count & 0x7F) << 1
    end
  end
  return crypto.des(bytes(key))
end

local ciphers = {
  [protection.ciphers["3des2"]] = { material_size = 14, block_size = 8, key = des_key },
  [protection.ciphers["3des3"]] = { material_size = 21, block_size = 8, key = des_key },
  [protection.ciphers.aes] = { material_size = 16, block_size = 16, key = crypto.aes },
}

local checksums = {
  [protection.integrities.crc32] = function()
    return function(data) return bytes.zeros(4) .. crypto.crc32(data) end
  end,
  [protection.integrities.retail_mac] = function(material)
    local key = des_key(material:sub(1, 14))
    return function(data) return key:retail_mac(data .. bytes.zeros(-#data % 8)) end
  end,
  [protection.integrities.cmac] = function(material)
    local key = crypto.aes(material:sub(1, 16))
    return function(data) return key:cmac(data):sub(1, 8) end
  end,
}

---@class uicc.SessionKeys
---@field key Key the ciphering key
---@field block_size integer
---@field checksum fun(data: Bytes): Bytes

--- The ciphering key comes first in `material`, and the integrity key after it (RQ02_0227, RQ02_0228).
---@param material Bytes
---@param cipher_bit integer
---@param integrity_bit integer
---@return uicc.SessionKeys
function protection.session_keys(material, cipher_bit, integrity_bit)
  local cipher, checksum = ciphers[cipher_bit], checksums[integrity_bit]
  assert(cipher and checksum, "the card started a session without one cipher and one integrity mechanism")
  return {
    key = cipher.key(material:sub(1, cipher.material_size)),
    block_size = cipher.block_size,
    checksum = checksum(material:sub(cipher.material_size + 1)),
  }
end

return protection
