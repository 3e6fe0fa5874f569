--- How STARCOS S 1.2 codes access conditions, key records and file headers.
local options = require "cardvm.options"

local coding = {}

---@alias starcos.Bytes userdata|string|integer|table  bytes, or anything that stands for them
---@alias starcos.Condition string|integer  "always", "never", "mf >= 3", "current == A" and the like, or the byte

--- The bits of one word, or of a list of words.
---@return integer
local function flags(what, choices, words)
  local bits = 0
  for _, word in ipairs(type(words) == "table" and words or { words }) do
    bits = bits | options.choose(choices, word, what)
  end
  return bits
end

local COMPARISONS = { ["=="] = 0x00, ["<"] = 0x40, [">="] = 0x80, ["~="] = 0xC0 }
local MACHINES = { mf = 0x00, current = 0x10 }
local FIXED = { always = 0x9F, never = 0x5F }

--- States compare by rank, and 0 is the highest: "current >= 3" holds in states 3 to 0.
---@param condition starcos.Condition?  "never" if nil
---@return integer
function coding.condition(condition)
  if type(condition) == "number" then return options.range("an access condition", condition, 0, 0xFF) end
  local text = condition or "never"
  if FIXED[text] then return FIXED[text] end
  local machine, comparison, state = tostring(text):match "^(%a+) *([=<>~]+) *(%x)$"
  if not (MACHINES[machine] and COMPARISONS[comparison]) then
    error(("'%s' is no access condition; expected always, never, or mf or current, then ==, ~=, < or >=, "
      .. "then a state from 0 to F"):format(text), 0)
  end
  return COMPARISONS[comparison] | MACHINES[machine] | tonumber(state, 16)
end

---@param what string
---@param value userdata
---@param padding integer
---@return userdata
local function padded(what, value, padding)
  options.range("the length of " .. what, #value, 1, 8)
  return value .. bytes(padding):rep(8 - #value)
end

--- A PIN or PUK as the card's eight bytes. The card compares any bytes: ASCII padded with FF is this library's way.
---@param digits string
---@return userdata
function coding.pin(digits) return padded("a PIN", bytes.text(digits), 0xFF) end

---@param aid starcos.Bytes
---@return userdata
function coding.aid(aid) return padded("an AID", bytes(aid), 0x20) end

---@param id integer
---@return userdata
function coding.file_id(id) return bytes.number(options.range("a file's id", id, 0, 0xFFFF), 2) end

local USES = { pin = 0x01, puk = 0x02, crypt = 0x04, authenticate = 0x08, secure_increase = 0x20,
  secure_decrease = 0x40 }
local AUTHENTICATIONS = { internal = 0x01, external = 0x02, mutual = 0x04 }
local REWRITING = { never = 0x00, once = 0x81, many = 0x83 }
local AKD_EXISTS, NOT_COUNTED, CURRENT_LEVEL = 0x80, 0xFF, 0x05

---@class starcos.Key
---@field id integer  the key identifier; a global one makes a dummy record in a DF
---@field value starcos.Bytes?  eight bytes; a dummy record needs none
---@field use string|string[]|nil  pin, puk, crypt, authenticate, secure_increase, secure_decrease
---@field authentication string|string[]|nil  narrows authenticate to internal, external or mutual
---@field access starcos.Condition?  for using the key; "always" by default
---@field state integer?  the state that the key leads to; 15 by default
---@field unblocks integer?  for a PUK, its PIN's number
---@field tries integer?  1 to 14; not counted by default
---@field rewrite "never"|"once"|"many"|nil  "never" by default
---@field write starcos.Condition?  for rewriting

--- The data of WRITE KEY Install.
---@param key starcos.Key
---@return userdata
function coding.key(key)
  options.check(key, "id value use authentication access state unblocks tries rewrite write", "a key")
  local attributes = flags("a key's use", USES, key.use)
  local akd = flags("a key's authentication", AUTHENTICATIONS, key.authentication)
  if key.use and not key.value then error("a key with a use needs a value", 0) end
  local value = bytes(key.value or bytes.zeros(8))
  if #value ~= 8 then error(("a key has 8 bytes; found %d"):format(#value), 0) end
  if (attributes & USES.puk ~= 0) ~= (key.unblocks ~= nil) then error("a PUK, and no other key, has 'unblocks'", 0) end
  return bytes(
    coding.condition(key.access or "always"),
    key.unblocks and options.range("unblocks", key.unblocks, 1, 31) << 3 | CURRENT_LEVEL
      or options.range("a key's state", key.state or 15, 0, 15),
    coding.condition(key.write),
    key.tries and options.range("a key's tries", key.tries, 1, 14) * 0x11 or NOT_COUNTED,
    "0000",
    akd,
    options.choose(REWRITING, key.rewrite or "never", "a key's rewrite"),
    attributes | (key.authentication and AKD_EXISTS or 0),
    value)
end

local STRUCTURES = { transparent = 0x01, linear = 0x02, cyclic = 0x04, compute = 0x0C }
local UNLOCKED = 0x80

---@class starcos.Ef
---@field id integer  1 to 255; up to 31 it is the short identifier too
---@field structure "transparent"|"linear"|"cyclic"|"compute"|nil  "transparent" by default
---@field size integer?  of a transparent file; by default that of `data`
---@field records integer?  how many; by default as many as `data` has
---@field length integer?  of a record; by default that of the first in `data`, or 5 in a compute file
---@field data starcos.Bytes|starcos.Bytes[]|nil  the contents, or a list of records
---@field value integer?  what a compute file starts with
---@field locked boolean?
---@field access table<string, starcos.Condition>?  read, write, lock, unlock, increase, decrease, secure_increase and
---secure_decrease; each "never" by default

local function structure_of(ef)
  return options.choose(STRUCTURES, ef.structure or "transparent", "an EF's structure")
end

--- An EF's number of records and their length. A transparent file counts as one record.
---@param ef starcos.Ef
---@return integer records, integer length
function coding.dimensions(ef)
  if structure_of(ef) == STRUCTURES.transparent then
    return 1, options.range("an EF's size", ef.size or ef.data and #bytes(ef.data), 1, 0xFFFF)
  end
  local records = ef.data or {}
  local length = ef.length or ef.structure == "compute" and 5 or records[1] and #bytes(records[1])
  return options.range("an EF's records", ef.records or #records, 1, 254),
    options.range("an EF's length", length, 1, 255)
end

--- The data of CREATE EF. It leaves `data` and `value` aside.
---@param ef starcos.Ef
---@return userdata
function coding.ef(ef)
  options.check(ef, "id structure size records length data value locked access", "an EF")
  local access = ef.access or {}
  options.check(access,
    "read write lock unlock increase decrease secure_increase secure_decrease", "an EF's access")
  local conditions = {}
  for name in ("read write reserved lock unlock increase decrease secure_increase secure_decrease"):gmatch "%S+" do
    conditions[#conditions + 1] = coding.condition(access[name])
  end
  local structure = structure_of(ef)
  local records, length = coding.dimensions(ef)
  return bytes(coding.file_id(ef.id), conditions, "0000", structure | (ef.locked and 0 or UNLOCKED),
    structure == STRUCTURES.transparent and bytes.number(length, 2) or { records, length })
end

return coding
