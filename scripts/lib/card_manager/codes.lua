-- The codings of the GlobalPlatform Card Specification 2.3, clause 11.1.

local codes = {
  ins = {
    initialize_update = 0x50,
    external_authenticate = 0x82,
    get_data = 0xCA,
    put_key = 0xD8,
    delete = 0xE4,
    install = 0xE6,
    set_status = 0xF0,
    get_status = 0xF2,
  },
  -- Each level has the protections of the one before it. The last two are SCP03's alone.
  level = { none = 0x00, mac = 0x01, encryption = 0x03, response_mac = 0x13, response_encryption = 0x33 },
  protection = { command_mac = 0x01, command_encryption = 0x02, response_mac = 0x10, response_encryption = 0x20 },
  state = {
    op_ready = 0x01,
    initialized = 0x07,
    secured = 0x0F,
    card_locked = 0x7F,
    terminated = 0xFF,
    loaded = 0x01,
    installed = 0x03,
    selectable = 0x07,
    locked = 0x80,
  },
  privilege = { security_domain = 0x800000, card_reset = 0x040000 },
}

--- A class of channel 0, such as `80` or `84`, as it reads on another channel.
---@param cla integer
---@param channel integer
---@return integer
function codes.class(cla, channel)
  if channel < 4 then
    return cla | channel
  end
  return cla & 0x80 | 0x40 | (cla & 0x04 ~= 0 and 0x20 or 0) | channel - 4
end

--- The arguments joined, after their length.
---@return Bytes
function codes.field(...)
  local value = bytes(...)
  return bytes(#value < 0x80 and #value or { 0x81, #value }, value)
end

---@class card_manager.Keys
---@field key? Bytes|string Stands for each of the three that is not given
---@field enc? Bytes|string
---@field mac? Bytes|string
---@field dek? Bytes|string

---@param given card_manager.Keys
---@param fallback? Bytes
---@return { enc: Bytes, mac: Bytes, dek: Bytes }
function codes.keys(given, fallback)
  local keys = {}
  for _, name in ipairs { "enc", "mac", "dek" } do
    keys[name] = bytes(given[name] or given.key or fallback or error("expected `key` or `" .. name .. "`", 3))
  end
  return keys
end

return codes
