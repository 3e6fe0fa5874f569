-- A tour of the built-in card `multi`: cardvm run examples/demo.lua
-- It installs a second GSC-IS card under a new AID, and uses it beside the first on two logical channels.

local card_manager = require "card_manager"

local first = hex "F043564D0501"
local second = hex "F0 44454D4F 01"

local function step(text)
  print("\n# " .. text)
end

step "Open an SCP03 secure channel to the card manager"
local session = card_manager.open(card, { level = card_manager.level.encryption })

step "Install the GSC-IS applet under a new AID, and find it in the registry"
session:install { applet = first, aid = second }:expect("90 00")
assert(session:list("applications", second)[1].state == card_manager.state.selectable)

step "Select the new instance on channel 0, and read a file"
card:select(second):expect("90 00")
card:exchange("00 A4 02 0C 02 0001"):expect("90 00")
card:exchange("00 B0 00 00 06"):expect("90 00")

step "Open channel 1, and select the instance that the card came with"
card:exchange("00 70 00 00 01"):expect("90 00"):expect_data(1)
card:select(first, 1):expect("90 00")

step "They share nothing: wrong PINs on channel 0 cost no try on channel 1"
local wrong_pin, right_pin = bytes.zeros(8), hex "0001000200030004"
card:exchange("00 20 00 00 08", wrong_pin):expect("63 C2")
card:exchange("00 20 00 00 08", wrong_pin):expect("63 C1")
card:exchange("01 20 00 00 08", wrong_pin):expect("63 C2")
card:exchange("01 20 00 00 08", right_pin):expect("90 00")
