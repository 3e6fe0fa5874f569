-- Builds the commands of SCOSTA-CL 1.2 clause I.11. Each function gives a command's bytes, for `card:exchange`.
local commands = {}

---A file ID as a number, or a path from the MF as a list of them, or `{ name = ... }` for a DF name.
---@alias scosta.File integer|integer[]|{ name: Bytes|string }

---A record's number, with 0 for the current one, or "first", "last", "next" or "previous".
---@alias scosta.Record integer|string

local ALL = 256
local WITH_FCP, NO_ANSWER = 0x04, 0x0C
local DIRECTIONS = { first = 0, last = 1, next = 2, previous = 3 }
local BY_NUMBER, UP_TO_LAST = 4, 5

local function command(ins, p1, p2, data, le)
  return apdu({ 0x00, ins, p1, p2 }, data, le)
end

---@param file scosta.File|nil
---@return integer p1
---@return Bytes|nil data
local function naming(file)
  if type(file) ~= "table" then
    return 0x00, file and bytes.number(file, 2)
  elseif file.name then
    return 0x04, bytes(file.name)
  end
  local path = bytes()
  for _, id in ipairs(file) do
    path = path .. bytes.number(id, 2)
  end
  return 0x08, path
end

local function on_file(ins, plain_p2)
  ---@param file scosta.File|nil the current file by default, and for SELECT the MF
  ---@param with_fcp boolean|nil
  ---@return Bytes
  return function(file, with_fcp)
    local p1, data = naming(file)
    return command(ins, p1, with_fcp and WITH_FCP or plain_p2, data, with_fcp and ALL or nil)
  end
end

commands.select = on_file(0xA4, NO_ANSWER)
commands.delete = on_file(0xE4, 0x00)
commands.activate = on_file(0x44, 0x00)
commands.deactivate = on_file(0x04, 0x00)
commands.terminate_df = on_file(0xE6, 0x00)
commands.terminate_ef = on_file(0xE8, 0x00)

---@return Bytes
function commands.terminate_card()
  return command(0xFE, 0, 0)
end

---@param fcp Bytes
---@return Bytes
function commands.create(fcp)
  return command(0xE0, 0, 0, fcp)
end

local function at_offset(ins, offset, short_id, data, le)
  local limit = short_id and 0xFF or 0x7FFF
  if offset < 0 or offset > limit then
    error(("the offset must be from 0 to %d, and is %d"):format(limit, offset), 2)
  end
  return command(ins, short_id and 0x80 | short_id or offset >> 8, offset & 0xFF, data, le)
end

---@param offset integer
---@param count integer|nil all there is by default, up to 256
---@param short_id integer|nil
---@return Bytes
function commands.read_binary(offset, count, short_id)
  return at_offset(0xB0, offset, short_id, nil, count or ALL)
end

local function with_offset(ins)
  ---@param offset integer
  ---@param data Bytes|string
  ---@param short_id integer|nil
  ---@return Bytes
  return function(offset, data, short_id)
    return at_offset(ins, offset, short_id, data)
  end
end

commands.write_binary = with_offset(0xD0)
commands.update_binary = with_offset(0xD6)

---@param offset integer
---@param stop integer|nil the first offset to keep; by default, the rest of the file is erased
---@param short_id integer|nil
---@return Bytes
function commands.erase_binary(offset, stop, short_id)
  return at_offset(0x0E, offset, short_id, stop and bytes.number(stop, 2))
end

local function direction(name)
  return DIRECTIONS[name] or error(("expected first, last, next or previous; found '%s'"):format(name), 3)
end

local function at_record(ins, record, short_id, data, le)
  local numbered = math.type(record) == "integer"
  local mode = numbered and BY_NUMBER or direction(record)
  return command(ins, numbered and record or 0, (short_id or 0) << 3 | mode, data, le)
end

---@param record scosta.Record
---@param short_id integer|nil
---@return Bytes
function commands.read_record(record, short_id)
  return at_record(0xB2, record, short_id, nil, ALL)
end

---Reads from record `first` to the last.
---@param first integer
---@param short_id integer|nil
---@return Bytes
function commands.read_records(first, short_id)
  return command(0xB2, first, (short_id or 0) << 3 | UP_TO_LAST, nil, ALL)
end

---Reads a record by its identifier, which is its first byte.
---@param identifier integer
---@param occurrence string "first", "last", "next" or "previous"
---@return Bytes
function commands.find_record(identifier, occurrence)
  return command(0xB2, identifier, direction(occurrence), nil, ALL)
end

local function with_record(ins)
  ---@param record scosta.Record
  ---@param data Bytes|string
  ---@param short_id integer|nil
  ---@return Bytes
  return function(record, data, short_id)
    return at_record(ins, record, short_id, data)
  end
end

commands.write_record = with_record(0xD2)
commands.update_record = with_record(0xDC)

---@param data Bytes|string
---@param short_id integer|nil
---@return Bytes
function commands.append_record(data, short_id)
  return command(0xE2, 0, (short_id or 0) << 3, data)
end

---@param tag integer
---@return Bytes
function commands.get_data(tag)
  return command(0xCA, tag >> 8, tag & 0xFF, nil, ALL)
end

---@param tag integer
---@param value Bytes|string
---@return Bytes
function commands.put_data(tag, value)
  return command(0xDA, tag >> 8, tag & 0xFF, value)
end

-- A `reference` is a number in the MF's repository, or that plus 0x80 in the current DF's, or 0 for the current SE's.

---@param reference integer
---@param pin Bytes|string|nil with none, the card says how many tries are left
---@return Bytes
function commands.verify(reference, pin)
  return command(0x20, 0, reference, pin)
end

---@param reference integer
---@param old Bytes|string|nil
---@param new Bytes|string
---@return Bytes
function commands.change_pin(reference, old, new)
  return command(0x24, old and 0 or 1, reference, bytes(old or {}, new))
end

---@param reference integer
---@return Bytes
function commands.enable_pin(reference)
  return command(0x28, 1, reference)
end

---@param reference integer
---@return Bytes
function commands.disable_pin(reference)
  return command(0x26, 1, reference)
end

---@param reference integer
---@param tries integer|nil the most that the PIN allows, by default
---@param new Bytes|string|nil
---@return Bytes
function commands.reset_retry_counter(reference, tries, new)
  local data = (tries or new) and bytes(tries or {}, new or {})
  return command(0x2C, (tries and 0 or 2) | (new and 0 or 1), reference, data)
end

---@param count integer|nil 8 by default
---@return Bytes
function commands.get_challenge(count)
  return command(0x84, 0, 0, nil, count or 8)
end

-- An `algorithm` is 0 for the current SE's. It is 1 by default if the key is named, and else 0.
local function authentication(ins, answers)
  ---@param reference integer
  ---@param data Bytes|string|nil
  ---@param algorithm integer|nil
  ---@return Bytes
  return function(reference, data, algorithm)
    local le = answers and (#bytes(data) == 40 and 40 or 8) or nil
    return command(ins, algorithm or (reference == 0 and 0 or 1), reference, data, le)
  end
end

commands.internal_authenticate = authentication(0x88, true)
commands.external_authenticate = authentication(0x82, false)
commands.mutual_authenticate = authentication(0x82, true)

---@param number integer
---@return Bytes
function commands.restore_environment(number)
  return command(0x22, 0xF3, number)
end

---@param template integer the tag of the template to change
---@param objects Bytes|string
---@param usage integer|nil what a derived key is for, as in a usage qualifier; 0xC0 by default
---@return Bytes
function commands.set_environment(template, objects, usage)
  return command(0x22, (usage or 0xC0) | 0x01, template, objects)
end

---@param data Bytes|string
---@param size integer|nil 4 to 8, and 8 by default
---@return Bytes
function commands.compute_checksum(data, size)
  return command(0x2A, 0x8E, 0x80, data, size or 8)
end

---@param data Bytes|string
---@param checksum Bytes|string
---@return Bytes
function commands.verify_checksum(data, checksum)
  return command(0x2A, 0x00, 0xA2, tlv(0x80, data) .. tlv(0x8E, checksum))
end

local function operation(output, input)
  ---@param data Bytes|string
  ---@return Bytes
  return function(data)
    return command(0x2A, output, input, data, ALL)
  end
end

commands.encipher = operation(0x86, 0x80)
commands.decipher = operation(0x80, 0x86)
commands.hash = operation(0x90, 0x80)

return commands
