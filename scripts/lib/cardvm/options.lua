-- How the bundled libraries check tables of options. A misspelt access rule would otherwise leave a file open.
local options = {}

---@param set table<string, any>
---@return string
local function listing(set)
  local names = {}
  for name in pairs(set) do
    names[#names + 1] = name
  end
  table.sort(names)
  return table.concat(names, ", ")
end

---Raises an error for a named option that is not among `known`, or a missing one that is marked there with `!`.
---@param given table
---@param known string names, separated by spaces; `...` allows a list beside them
---@param what? string what the table describes
function options.check(given, known, what)
  local allowed = {}
  for name, mark in known:gmatch "([%w_]+)(!?)" do
    allowed[name] = true
    if mark ~= "" and given[name] == nil then
      error(("the option '%s' is missing"):format(name), 3)
    end
  end
  for name in pairs(given) do
    if not allowed[name] and not (type(name) == "number" and known:find("...", 1, true)) then
      local owner = what and " of " .. what or ""
      error(("unknown option '%s'%s; expected one of %s"):format(name, owner, listing(allowed)), 3)
    end
  end
end

---@generic T
---@param choices table<string, T>
---@param word string
---@param what? string what the word is for
---@return T
function options.choose(choices, word, what)
  local lead = what and what .. " must be" or "expected"
  return choices[word] or error(("%s one of %s; found '%s'"):format(lead, listing(choices), word), 3)
end

---Gives `value`, or raises an error if it would spill into the bits beside it.
---@param name string
---@param value integer
---@param min integer
---@param max integer
---@return integer
function options.range(name, value, min, max)
  if math.type(value) ~= "integer" or value < min or value > max then
    error(("%s must be a whole number from %d to %d; found %s"):format(name, min, max, value), 3)
  end
  return value
end

return options
