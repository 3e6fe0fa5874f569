-- The terminal's side of authentication and key derivation (SCOSTA-CL 1.2 clauses II.2 and II.4.3).
local commands = require "scosta.commands"
local secure_messaging = require "scosta.secure_messaging"

local authentication = {}

---The key that MSE SET derives from a master key and 16 bytes.
---@param master Bytes|string
---@param data Bytes|string
---@return Bytes
function authentication.derive_key(master, data)
  return crypto.des(master):encrypt_cbc(data)
end

---The keys for confidentiality and for integrity that a seed gives (figure 4, step 9).
---@param seed Bytes
---@return Bytes cipher_key
---@return Bytes mac_key
function authentication.keys_from_seed(seed)
  return crypto.sha1(seed .. hex "00000001"):sub(1, 16), crypto.sha1(seed .. hex "00000002"):sub(1, 16)
end

local function challenge_of(card)
  return card:exchange(commands.get_challenge()):expect(0x9000).data
end

---Answers a challenge, and gives the card's verdict.
---@param card Card
---@param reference integer
---@param key Bytes|string
---@return Response
function authentication.external(card, reference, key)
  return card:exchange(commands.external_authenticate(reference, crypto.des(key):encrypt_ecb(challenge_of(card))))
end

---Runs the protocol of figure 4 with the keys of the current SE.
---@param card Card
---@param cipher_key Bytes|string
---@param mac_key Bytes|string
---@param random? Bytes|string the terminal's 8 random bytes, and then its 16-byte share of the keys
---@return scosta.Session|nil session nil if the card refuses
---@return Response response
function authentication.establish_keys(card, cipher_key, mac_key, random)
  local cipher, mac = crypto.des(cipher_key), crypto.des(mac_key)
  local function sealed(cryptogram)
    return cryptogram .. mac:retail_mac(crypto.pad(cryptogram))
  end
  random = bytes(random or crypto.random(24))
  local ours, share, theirs = random:sub(1, 8), random:sub(9, 24), challenge_of(card)

  local response = card:exchange(commands.mutual_authenticate(0, sealed(cipher:encrypt_cbc(ours .. theirs .. share))))
  if response.sw ~= 0x9000 then
    return nil, response
  end
  local cryptogram = response.data:sub(1, 32)
  local token = #response.data == 40 and response.data == sealed(cryptogram) and cipher:decrypt_cbc(cryptogram)
  if not token or token:sub(1, 16) ~= theirs .. ours then
    error("the card did not prove that it has the keys", 2)
  end

  local keys = { counter = theirs:sub(5) .. ours:sub(5) }
  keys.cipher_key, keys.mac_key = authentication.keys_from_seed(share ~ token:sub(17))
  return secure_messaging.open(card, keys), response
end

return authentication
