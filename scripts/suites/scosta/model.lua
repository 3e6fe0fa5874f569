local fixture = require "_fixture"
local scosta = require "scosta"

local cmd, fcp = scosta.commands, scosta.fcp

fixture.suite "random file commands against a model"

-- The model is a tree of tables. Each operation gives a command, and the status and data that the model expects.
local IDS = { 0x0101, 0x0102, 0x0103, 0x0104 }
local KINDS = { "df", "df", "transparent", "transparent", "linear_fixed", "linear_variable", "cyclic" }
local WRITES = { "or", "and", "once" }
local SELECT_STATUS = { activated = 0x9000, deactivated = 0x6283, terminated = 0x6285 }
local OK, NOT_NOW = 0x9000, 0x6985

local function pick(list)
  return list[math.random(#list)]
end

local function noise(size)
  local list = {}
  for index = 1, size do
    list[index] = math.random(0, 255)
  end
  return list
end

local function enter(model, file)
  model.df, model.ef = file.children and file or file.parent, not file.children and file or nil
end

local function usable(file)
  return file.state == "activated"
end

---A path that mostly leads to a file, that file, and the status if it cannot be reached.
local function some_path(model)
  local file, path = model.root, { 0x3F00 }
  while file and file.children and math.random(5) > 1 do
    local present = {}
    for _, id in ipairs(IDS) do
      present[#present + 1] = file.children[id] and id
    end
    if #present == 0 and math.random(4) > 1 then
      break
    end
    path[#path + 1] = pick((#present == 0 or math.random(10) == 1) and IDS or present)
    file = file.children[path[#path]]
  end
  return path, file, not file and 0x6A82 or file.parent and not usable(file.parent) and NOT_NOW or nil
end

local operations = {}

function operations.select(model)
  local path, file, failure = some_path(model)
  if not failure then
    enter(model, file)
  end
  return cmd.select(path), failure or SELECT_STATUS[file.state]
end

function operations.create(model)
  local kind, options = pick(KINDS), { id = pick(IDS) }
  local file = { kind = kind, parent = model.df, state = "activated", items = {} }
  file.children = kind == "df" and {} or nil
  if kind ~= "df" then
    options.size, options.write = math.random(1, kind == "transparent" and 12 or 3), pick(WRITES)
    options.records = kind ~= "transparent" and math.random(1, 3) or nil
    file.size, file.write, file.capacity, file.written = options.size, options.write, options.records, {}
    file.erased = options.write == "and" and 0xFF or 0x00
    for index = 1, kind == "transparent" and file.size or 0 do
      file.items[index] = file.erased
    end
  end
  local status = not usable(model.df) and NOT_NOW or model.df.children[options.id] and 0x6A89 or OK
  if status == OK then
    model.df.children[options.id] = file
    enter(model, file)
  end
  return cmd.create(fcp[kind](options)), status
end

local function managed(model)
  local path, file, failure = some_path(model)
  return path, file, failure or not usable(model.df) and file ~= model.df and NOT_NOW or nil
end

function operations.delete(model)
  local path, file, failure = managed(model)
  failure = failure or file == model.root and NOT_NOW
  if not failure then
    file.parent.children[path[#path]] = nil
    if file.parent ~= model.df or file == model.ef then
      enter(model, file.parent)
    end
  end
  return cmd.delete(path), failure or OK
end

function operations.life_cycle(model)
  local path, file, failure = managed(model)
  local state = file == model.root and "activated" or pick { "activated", "activated", "deactivated", "terminated" }
  local build = state == "activated" and cmd.activate or state == "deactivated" and cmd.deactivate
    or file and file.children and cmd.terminate_df or cmd.terminate_ef
  if build == cmd.terminate_ef or build == cmd.deactivate then
    failure = not usable(model.df) and NOT_NOW or failure
  end
  if failure then
    return build(path), failure
  end
  local allowed = file.state ~= "terminated" and (usable(file) or state ~= "deactivated")
  for _, child in pairs(state ~= "activated" and file.children or {}) do
    allowed = allowed and (child.state == state or child.state == "terminated")
  end
  if allowed then
    file.state = state
    enter(model, file)
  end
  return build(path), allowed and OK or NOT_NOW
end

local function unfit(model, transparent)
  return not usable(model.df) and NOT_NOW or not model.ef and 0x6986 or not usable(model.ef) and NOT_NOW
    or (model.ef.kind == "transparent") ~= transparent and 0x6981
end

local function combined(write, old, new)
  return write == "or" and old | new or write == "and" and old & new or new
end

function operations.binary(model)
  local action, offset, data = pick { "read", "update", "write", "erase" }, math.random(0, 6), noise(math.random(4))
  local command = action == "read" and cmd.read_binary(offset) or action == "erase" and cmd.erase_binary(offset)
    or cmd[action .. "_binary"](offset, data)
  local file = model.ef
  local failure = unfit(model, true) or offset >= file.size and 0x6B00
  if failure or action == "read" then
    return command, failure or OK, not failure and table.move(file.items, offset + 1, file.size, 1, {})
  elseif action == "erase" then
    for index = offset + 1, file.size do
      file.items[index], file.written[index] = file.erased, nil
    end
    return command, OK
  elseif offset + #data > file.size then
    return command, 0x6A84
  end
  for index = 1, #data do
    if action == "write" and file.write == "once" and file.written[offset + index] then
      return command, NOT_NOW
    end
  end
  for index, byte in ipairs(data) do
    file.items[offset + index] = combined(action == "write" and file.write, file.items[offset + index], byte)
    file.written[offset + index] = file.written[offset + index] or action == "write"
  end
  return command, OK
end

function operations.record(model)
  local file = model.ef
  local action, number = pick { "read", "update", "append", "append" }, math.random(3)
  local data = noise(file and file.capacity and math.random(4) > 1 and file.size or math.random(3))
  local command = action == "read" and cmd.read_record(number) or action == "update" and cmd.update_record(number, data)
    or cmd.append_record(data)
  local failure = unfit(model, false) or action ~= "append" and not file.items[number] and 0x6A83
  if failure or action == "read" then
    return command, failure or OK, not failure and file.items[number]
  elseif #data > file.size or #data < file.size and file.kind ~= "linear_variable" then
    return command, 0x6700
  elseif action == "update" then
    file.items[number] = data
  elseif file.kind == "cyclic" then
    table.insert(file.items, 1, data)
    file.items[file.capacity + 1] = nil
  elseif #file.items == file.capacity then
    return command, 0x6A84
  else
    table.insert(file.items, data)
  end
  return command, OK
end

local function choose(model)
  if math.random(3) > 1 and model.ef and usable(model.ef) then
    return model.ef.kind == "transparent" and "binary" or "record"
  end
  return pick { "select", "select", "select", "create", "create", "create", "delete", "life_cycle", "binary", "record" }
end

test("I.11.1 the card and a model of the tree agree on 4,000 random commands", function(card)
  -- The terminal's random bytes follow --seed, so a failure can be repeated.
  math.randomseed(crypto.random(4):number())
  fixture.mf(card)
  local model = { root = { children = {}, state = "activated" } }
  local successes = {}
  for step = 0, 3999 do
    if step % 100 == 0 then
      card:reset()
      enter(model, model.root)
    end
    local name = choose(model)
    local command, status, data = operations[name](model)
    card:exchange(command):expect(status):expect_data(data or "")
    successes[name] = status == OK or successes[name]
  end
  for name in pairs(operations) do
    assert(successes[name], name .. " never succeeded")
  end
end)
