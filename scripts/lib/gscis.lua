--- The terminal's side of a GSC-IS file-system card. Each function gives the card's last response.
local gscis = {}

--- The test values of the built-in card.
gscis.PIN = hex "0001000200030004"
gscis.KEY = hex "404142434445464748494A4B4C4D4E4F"

---@param card Card
---@return Response
function gscis.select_mf(card)
  return card:exchange("00 A4 03 0C 02 3F00")
end

--- Selects a DF under the current DF.
---@param card Card
---@param id BytesLike
---@return Response
function gscis.select_df(card, id)
  return card:exchange(apdu("00 A4 01 0C", id))
end

--- Selects an EF under the current DF.
---@param card Card
---@param id BytesLike
---@return Response
function gscis.select_ef(card, id)
  return card:exchange(apdu("00 A4 02 0C", id))
end

---@param card Card
---@param offset integer
---@param count integer 0 reads to the end, or 256 bytes
---@return Response
function gscis.read(card, offset, count)
  return card:exchange(apdu(bytes("00 B0", bytes.number(offset, 2)), nil, count))
end

---@param card Card
---@param offset integer
---@param data BytesLike
---@return Response
function gscis.update(card, offset, data)
  return card:exchange(apdu(bytes("00 D6", bytes.number(offset, 2)), data))
end

---@param card Card
---@param pin? BytesLike by default the built-in card's
---@param reference? integer by default 0
---@return Response
function gscis.verify(card, pin, reference)
  return card:exchange(apdu(bytes("00 20 00", reference or 0), pin or gscis.PIN))
end

---@class GscisAuthentication
---@field key? Key by default the built-in card's 3DES key
---@field reference? integer by default 0
---@field algorithm? integer P1, by default 0, which is 3DES
---@field size? integer of the challenge: 8, or 16 for AES

--- Fetches a challenge and proves the key with EXTERNAL AUTHENTICATE.
---@param card Card
---@param options? GscisAuthentication
---@return Response
function gscis.authenticate(card, options)
  options = options or {}
  local challenge = card:exchange(apdu("00 84 00 00", nil, options.size or 8))
  if not challenge:is("90 00") then
    return challenge
  end
  local cryptogram = (options.key or crypto.des(gscis.KEY)):encrypt_ecb(challenge.data)
  return card:exchange(apdu(bytes("00 82", options.algorithm or 0, options.reference or 0), cryptogram))
end

--- Chooses a key and signs a digest with it.
---@param card Card
---@param reference integer
---@param digest BytesLike for RSA, with its DigestInfo
---@return Response
function gscis.sign(card, reference, digest)
  local chosen = card:exchange(apdu("00 22 41 B6", tlv(0x84, reference)))
  if not chosen:is("90 00") then
    return chosen
  end
  return card:exchange(apdu("00 2A 9E 9A", digest, 0))
end

return gscis
