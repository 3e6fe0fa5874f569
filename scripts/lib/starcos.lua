--- The terminal's side of STARCOS S 1.2. docs/applets/starcos.md is its manual.
local coding = require "starcos.coding"
local layout = require "starcos.layout"
local Terminal = require "starcos.terminal"

return {
  terminal = Terminal.new,
  commands = layout.commands,
  space = layout.space,
  condition = coding.condition,
  pin = coding.pin,
}
