-- How a caller overrides the fields of a step.

local options = require "cardvm.options"

--- Gives a function `field(name, default)` that reads `overrides`. A value there replaces the default, a function is
--- given the default and returns what replaces it, and `false` leaves the field out.
---@param overrides? table<string, any>
---@param names string the step's fields, with spaces between; any other key is an error
---@return fun(name: string, default: any): any
return function(overrides, names)
  overrides = overrides or {}
  options.check(overrides, names)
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
