-- How a caller overrides the fields of a step.

--- Gives a function `field(name, default)` that reads `overrides`. A value there replaces the default, a function is
--- given the default and returns what replaces it, and `false` leaves the field out.
---@param overrides? table<string, any>
---@param names string the step's fields, with spaces between; any other key is an error
---@return fun(name: string, default: any): any
return function(overrides, names)
  overrides = overrides or {}
  for name in pairs(overrides) do
    if not (" " .. names .. " "):find(" " .. tostring(name) .. " ", 1, true) then
      error(("unknown field '%s': expected one of %s"):format(name, (names:gsub(" ", ", "))), 0)
    end
  end
  return function(name, default)
    local value = overrides[name]
    if type(value) == "function" then
      return value(default)
    elseif value == nil then
      return default
    end
    return value
  end
end
