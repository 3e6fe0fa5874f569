-- Reads and writes the current transparent EF whole, in pieces that fit a short APDU even under secure messaging.
local commands = require "scosta.commands"

local files = {}

local PIECE = 224
local END_OF_FILE, OUTSIDE_FILE = 0x6282, 0x6B00

---@param card Card
---@return Bytes
function files.read(card)
  local contents = bytes()
  repeat
    local response = card:exchange(commands.read_binary(#contents, PIECE)):expect(0x9000, END_OF_FILE, OUTSIDE_FILE)
    contents = contents .. response.data
  until #response.data < PIECE
  return contents
end

---@param card Card
---@param contents Bytes|string
function files.write(card, contents)
  contents = bytes(contents)
  for offset = 0, #contents - 1, PIECE do
    card:exchange(commands.update_binary(offset, contents:sub(offset + 1, offset + PIECE))):expect(0x9000)
  end
end

return files
