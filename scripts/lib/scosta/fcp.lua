-- Builds the file control parameters that CREATE FILE takes (SCOSTA-CL 1.2 table 3).
local options = require "cardvm.options"

local fcp = {}

---@class scosta.FileOptions
---@field id integer
---@field state? string "creation", "initialisation", "activated" (the default), "deactivated" or "terminated"
---@field compact? Bytes|Bytes[] groups from `security.compact`
---@field expanded? Bytes|Bytes[] groups from `security.rule` and `security.command_rule`

---@class scosta.DfOptions: scosta.FileOptions
---@field name? Bytes|string
---@field environments? Bytes|Bytes[] from `security.environment`
---@field environment_file? integer

---@class scosta.EfOptions: scosta.FileOptions
---@field size integer of the file if it is transparent, and else of a record
---@field records? integer how many a record file has room for
---@field short_id? integer|false
---@field write? string "or" (the default), "and" or "once"
---@field internal? boolean
---@field simple_tlv? boolean

local STATES = { creation = 0x01, initialisation = 0x03, deactivated = 0x04, activated = 0x05, terminated = 0x0C }
local CODINGS = { once = 0x01, ["or"] = 0x41, ["and"] = 0x61 }
local ANY_FILE = "id! state compact expanded "
local ANY_EF = ANY_FILE .. "size! short_id write internal "

local function optional(tag, value)
  return value and tlv(tag, value) or bytes()
end

local function template(file, front, middle, back)
  return tlv(0x62, front, tlv(0x83, bytes.number(file.id, 2)), middle,
    optional(0x8A, file.state and options.choose(STATES, file.state)),
    optional(0x8C, file.compact), optional(0xAB, file.expanded), back or {})
end

---@param file scosta.DfOptions
---@return Bytes
function fcp.df(file)
  options.check(file, ANY_FILE .. "name environments environment_file")
  return template(file, tlv(0x82, 0x38), optional(0x84, file.name), {
    optional(0x7B, file.environments),
    optional(0x8D, file.environment_file and bytes.number(file.environment_file, 2)),
  })
end

local function descriptor(file, structure, layout)
  local kind = structure | (file.internal and 0x08 or 0) | (file.simple_tlv and 0x01 or 0)
  return tlv(0x82, kind, options.choose(CODINGS, file.write or "or"), layout or {})
end

local function short_id(file)
  return file.short_id == false and tlv(0x88) or optional(0x88, file.short_id)
end

---@param file scosta.EfOptions
---@return Bytes
function fcp.transparent(file)
  options.check(file, ANY_EF)
  return template(file, { tlv(0x80, bytes.number(file.size, 2)), descriptor(file, 0x01) }, short_id(file))
end

local function record_file(structure)
  ---@param file scosta.EfOptions
  ---@return Bytes
  return function(file)
    options.check(file, ANY_EF .. "records! simple_tlv")
    local layout = { bytes.number(file.size, 2), bytes.number(file.records, file.records > 0xFF and 2 or 1) }
    return template(file, descriptor(file, structure, layout), short_id(file))
  end
end

fcp.linear_fixed = record_file(0x02)
fcp.linear_variable = record_file(0x04)
fcp.cyclic = record_file(0x06)

local function repository(short, size)
  ---@param file scosta.FileOptions
  ---@return Bytes
  return function(file)
    local whole = { size = size, records = 31, internal = true, short_id = short }
    for name, value in pairs(file) do
      whole[name] = value
    end
    return fcp.linear_variable(whole)
  end
end

fcp.pin_repository = repository(1, 34)
fcp.key_repository = repository(2, 24)

return fcp
