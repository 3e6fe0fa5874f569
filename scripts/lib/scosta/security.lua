-- Builds access rules, security environments, and the records of PINs and keys (SCOSTA-CL 1.2 clauses I.8 and I.10).
local options = require "cardvm.options"

local security = {}

---The tags of the templates.
security.AT, security.HT, security.CCT, security.CT = 0xA4, 0xAA, 0xB4, 0xB8

---"always", "never", a condition byte, or the conditions of an SE that must be met: all of them, unless `any`.
---@alias scosta.Condition string|integer|{ se: integer, pin?: boolean, key?: boolean, sm?: boolean, any?: boolean }

local MODES = {
  read = 0x01, update = 0x02, write = 0x04,
  delete_child = 0x01, create_ef = 0x02, create_df = 0x04,
  deactivate = 0x08, activate = 0x10, terminate = 0x20, delete = 0x40,
}

---@param condition scosta.Condition
---@return integer
local function condition_byte(condition)
  if type(condition) == "string" then
    return options.choose({ always = 0x00, never = 0xFF }, condition)
  elseif type(condition) == "number" then
    return condition
  end
  options.check(condition, "se! pin key sm any")
  return (condition.any and 0 or 0x80) | (condition.sm and 0x40 or 0) | (condition.key and 0x20 or 0)
    | (condition.pin and 0x10 or 0) | options.range("se", condition.se, 0, 14)
end

---The access mode byte, and its conditions in order. `others` stands for each operation that is not named.
local function by_mode(operations, encode)
  local by_bit = {}
  for name, condition in pairs(operations) do
    if name ~= "others" then
      by_bit[options.choose(MODES, name)] = condition
    end
  end
  local mode, conditions = 0, {}
  for shift = 6, 0, -1 do
    local condition = by_bit[1 << shift] or operations.others
    if condition then
      mode = mode | 1 << shift
      conditions[#conditions + 1] = encode(condition)
    end
  end
  return mode, conditions
end

---One group of compact rules: `compact { read = "always", update = { se = 1, pin = true }, others = "never" }`.
---@param operations table<string, scosta.Condition>
---@return Bytes
function security.compact(operations)
  return bytes(by_mode(operations, condition_byte))
end

---@param condition scosta.Condition|Bytes a template, or what `any_of`, `all_of` and `none_of` give
---@return Bytes
local function condition_object(condition)
  if type(condition) == "userdata" then
    return condition
  elseif type(condition) == "string" then
    return tlv(options.choose({ always = 0x90, never = 0x97 }, condition))
  end
  return tlv(0x9E, condition_byte(condition))
end

local function condition_objects(...)
  local objects = bytes()
  for _, condition in ipairs { ... } do
    objects = objects .. condition_object(condition)
  end
  return objects
end

local function junction(tag)
  ---@param ... scosta.Condition|Bytes
  ---@return Bytes
  return function(...)
    return tlv(tag, condition_objects(...))
  end
end

security.any_of = junction(0xA0)
security.none_of = junction(0xA7)
security.all_of = junction(0xAF)

---One group of expanded rules, written as for `compact`.
---@param operations table<string, scosta.Condition|Bytes>
---@return Bytes
function security.rule(operations)
  local mode, conditions = by_mode(operations, condition_object)
  return bytes(tlv(0x80, mode), conditions)
end

---One group of expanded rules on the commands whose header has the given bytes. All the conditions must be met.
---@param header { cla?: integer, ins?: integer, p1?: integer, p2?: integer }
---@param ... scosta.Condition|Bytes
---@return Bytes
function security.command_rule(header, ...)
  options.check(header, "cla ins p1 p2")
  local tag, values = 0x80, {}
  for index, name in ipairs { "cla", "ins", "p1", "p2" } do
    if header[name] then
      tag = tag | 0x10 >> index
      values[#values + 1] = header[name]
    end
  end
  return tlv(tag, values) .. condition_objects(...)
end

---A control reference template. Any listed items are further objects, such as an IV.
---@param tag integer
---@param parts { algorithm?: integer, key?: integer, master_key?: integer, usage?: integer }
---@return Bytes
function security.template(tag, parts)
  options.check(parts, "algorithm key master_key usage ...")
  local objects = {}
  for _, part in ipairs { { 0x80, "algorithm" }, { 0x83, "key" }, { 0x84, "master_key" }, { 0x95, "usage" } } do
    objects[#objects + 1] = parts[part[2]] and tlv(part[1], parts[part[2]])
  end
  return tlv(tag, objects, table.unpack(parts))
end

---The template that asks for a PIN, in an SE or in an expanded rule.
---@param reference integer
---@return Bytes
function security.pin(reference)
  return security.template(security.AT, { key = reference, usage = 0x08 })
end

---The template that asks for external authentication.
---@param reference integer
---@return Bytes
function security.key(reference)
  return security.template(security.AT, { key = reference, usage = 0x80 })
end

---@param number integer
---@param ... Bytes its templates
---@return Bytes
function security.environment(number, ...)
  return bytes(tlv(0x80, number), ...)
end

local function identifier(record)
  return (record.valid == false and 0 or 0x80) | options.range("number", record.number, 1, 31)
end

local function tries(record)
  local limit = options.range("tries", record.tries or 15, 0, 15)
  return options.range("tries_left", record.tries_left or limit, 0, 15) << 4 | limit
end

---`tries` is 1 to 14, or 15 for no limit, which is the default.
---@param pin { number: integer, value: Bytes|string, tries?: integer, tries_left?: integer, valid?: boolean }
---@return Bytes
function security.pin_record(pin)
  options.check(pin, "number! value! tries tries_left valid")
  return bytes(identifier(pin), tries(pin), pin.value)
end

---@class scosta.KeyOptions
---@field number integer
---@field value Bytes|string 16 bytes
---@field checksum? boolean
---@field encryption? boolean|integer true, or a usage counter
---@field internal? boolean|integer true, or a usage counter
---@field external? boolean
---@field master? boolean
---@field tries? integer as for a PIN
---@field tries_left? integer
---@field valid? boolean

---@param key scosta.KeyOptions
---@return Bytes
function security.key_record(key)
  options.check(key, "number! value! checksum encryption internal external master tries tries_left valid")
  local function counter(setting)
    return setting and bytes.number(setting == true and 0xFFFF or setting, 2) or {}
  end
  local kind = (key.checksum and 0x80 or 0) | (key.encryption and 0x20 or 0) | (key.master and 0x04 or 0)
    | (key.internal and 0x02 or 0) | (key.external and 0x01 or 0)
  return bytes(identifier(key), kind, counter(key.encryption), counter(key.internal),
    key.external and tries(key) or {}, 0x00, key.value)
end

return security
