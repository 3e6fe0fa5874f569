-- The commands that a terminal sends to an EN 726-7 security module.
-- A command's method gives its response unchecked, after any GET RESPONSE.

local algorithms = require "en726_sm.algorithms"

local terminal = {}

terminal.CLASS = 0xA0

--- The default codes, under the names that a profile uses.
terminal.instructions = {
  select = 0xA4,
  read_binary = 0xB0,
  read_record = 0xB2,
  read_binary_stamped = 0xB4,
  read_record_stamped = 0xB6,
  verify_chv = 0x20,
  external_authentication = 0x82,
  select_keyset = 0x50,
  diversify_keyset = 0x52,
  ask_parameter = 0x54,
  give_random = 0x86,
  compute_load_key = 0x70,
  compute_mac = 0x8A,
  compute_mac_ew = 0x8C,
  compute_cryptogram = 0x56,
  decrease_sm = 0x5E,
  verify_mac = 0x8E,
  update_sm = 0x5A,
  increase_sm = 0x8E,
  verify_cryptogram = 0x8E,
}

local MAC_SIZE = 8
local LOAD_KEY_ANSWER_SIZE = 24
local MAX_DATA = 255
local ABSOLUTE = 0x04

---@class en726_sm.Module
---@field card Card
---@field class integer|string
---@field instructions table<string, integer|string>
local Module = {}
Module.__index = Module

---@param card Card
---@param coding? {class?: integer|string, instructions?: table<string, integer|string>} As in the card's settings.
---@return en726_sm.Module
function terminal.connect(card, coding)
  coding = coding or {}
  return setmetatable({
    card = card,
    class = coding.class or terminal.CLASS,
    instructions = coding.instructions or {},
  }, Module)
end

--- Builds any command, well formed or not, in this module's coding.
---@param name string A key of `terminal.instructions`.
---@param p1 integer
---@param p2 integer
---@param data? Bytes
---@param le? integer
---@return Bytes
function Module:command(name, p1, p2, data, le)
  local ins = self.instructions[name] or terminal.instructions[name]
  if not ins then
    error(("the security module has no command called '%s'"):format(name), 2)
  end
  return apdu({ self.class, ins, p1, p2 }, data, le)
end

--- Exchanges what `command` builds from the same arguments.
---@return Response
function Module:exchange(...)
  return self.card:exchange(self:command(...))
end

--- Selects each file ID of a path in turn, and stops at the first that fails.
---@param path Bytes
---@return Response
function Module:select(path)
  path = bytes(path)
  local response = self:exchange("select", 0x00, 0x00, path:sub(1, 2))
  if #path > 2 and response:is(0x9000) then
    return self:select(path:sub(3))
  end
  return response
end

---@param aid Bytes
---@return Response
function Module:select_application(aid)
  return self:exchange("select", 0x04, 0x00, aid)
end

---@param offset integer
---@param size integer
---@return Response
function Module:read_binary(offset, size)
  return self:exchange("read_binary", offset >> 8, offset & 0xFF, nil, size)
end

---@param number integer
---@param size integer
---@param mode? integer 2 for the next record, 3 for the previous; by default `number` counts, and 0 is the current.
---@return Response
function Module:read_record(number, size, mode)
  return self:exchange("read_record", number, mode or ABSOLUTE, nil, size)
end

---@param offset integer
---@param size integer Without the MAC.
---@return Response
function Module:read_binary_stamped(offset, size)
  return self:exchange("read_binary_stamped", offset >> 8, offset & 0xFF, nil, size + MAC_SIZE)
end

---@param number integer
---@param size integer Without the MAC.
---@return Response
function Module:read_record_stamped(number, size)
  return self:exchange("read_record_stamped", number, ABSOLUTE, nil, size + MAC_SIZE)
end

--- Reads the selected EF_AMOUNT, and fails if it cannot.
---@return integer
function Module:balance()
  return self:read_record(1, 3):expect(0x9000).data:number()
end

---@param number 1|2
---@param value Bytes
---@return Response
function Module:verify_chv(number, value)
  return self:exchange("verify_chv", 0x00, number, value)
end

---@param key integer
---@param cryptogram Bytes
---@return Response
function Module:external_authentication(key, cryptogram)
  return self:exchange("external_authentication", 0x00, key, cryptogram)
end

---@param qualifier Bytes
---@return Response
function Module:select_keyset(qualifier)
  return self:exchange("select_keyset", 0x00, 0x00, qualifier)
end

---@param data Bytes
---@param dik? 1|2 EF_DIK1, the default, holds the active keys; EF_DIK2 holds keys to download.
---@param algorithm? integer By default 3DES.
---@return Response
function Module:diversify_keyset(data, dik, algorithm)
  return self:exchange("diversify_keyset", (dik or 1) - 1, 0x00, { algorithm or algorithms.TRIPLE_DES, data })
end

--- ASK PARAMETER for a random number.
---@param size? integer By default 8.
---@return Response
function Module:ask_random(size)
  return self:exchange("ask_parameter", 0x00, 0x00, nil, size or 8)
end

--- ASK PARAMETER for the counter's next value.
---@param size? integer By default 8.
---@return Response
function Module:ask_counter(size)
  return self:exchange("ask_parameter", 0x01, 0x00, nil, size or 8)
end

---@param challenge Bytes
---@return Response
function Module:give_random(challenge)
  return self:exchange("give_random", 0x00, 0x00, challenge)
end

---@param key integer The load key.
---@param request Bytes The user card's LOAD KEY FILE from its INS up to the algorithm ID.
---@param dik? 1|2 Where the key to download is: by default in EF_DIK2.
---@return Response
function Module:compute_load_key(key, request, dik)
  return self:exchange("compute_load_key", (dik or 2) - 1, key, request, LOAD_KEY_ANSWER_SIZE)
end

---@param key integer
---@param quoted Bytes The INS, P1, P2, Lc and data of a command for the user card.
---@return Response
function Module:compute_mac(key, quoted)
  return self:exchange("compute_mac", 0x00, key, quoted, MAC_SIZE)
end

--- Chains as many commands as the data needs, and stops at the first that fails.
---@param key integer
---@param data Bytes
---@param block_size? integer By default 255.
---@return Response
function Module:compute_mac_ew(key, data, block_size)
  data, block_size = bytes(data), block_size or MAX_DATA
  local first = 1
  while first + block_size <= #data do
    local response = self:exchange("compute_mac_ew", 0x01, key, data:sub(first, first + block_size - 1))
    if not response:is(0x9000) then
      return response
    end
    first = first + block_size
  end
  return self:exchange("compute_mac_ew", 0x00, key, data:sub(first), MAC_SIZE)
end

---@param key integer
---@return Response
function Module:compute_cryptogram(key)
  return self:exchange("compute_cryptogram", 0x00, key, nil, MAC_SIZE)
end

---@param key integer
---@param quoted Bytes The INS, P1, P2, Lc and amount of the user card's INCREASE or INCREASE STAMPED.
---@return Response
function Module:decrease(key, quoted)
  return self:exchange("decrease_sm", 0x00, key, quoted, MAC_SIZE)
end

---@param key integer
---@param stamp Bytes The INS, P1, P2 and Le of a stamped command, and the user card's answer to it.
---@return Response
function Module:verify_mac(key, stamp)
  return self:exchange("verify_mac", 0x00, key, stamp)
end

---@param key integer
---@param stamp Bytes From READ RECORD STAMPED.
---@return Response
function Module:update(key, stamp)
  return self:exchange("update_sm", 0x00, key, stamp)
end

---@param key integer
---@param stamp Bytes From DECREASE STAMPED.
---@return Response
function Module:increase(key, stamp)
  return self:exchange("increase_sm", 0x00, key, stamp)
end

---@param key integer
---@param cryptogram Bytes
---@return Response
function Module:verify_cryptogram(key, cryptogram)
  return self:exchange("verify_cryptogram", 0x00, key, cryptogram)
end

---@class en726_sm.FileInfo
---@field id Bytes
---@field type "mf"|"df"|"ef"
---@field size integer For a DF, the free memory.
---@field access string The six access nibbles, as hex digits.
---@field structure? "transparent"|"linear"|"cyclic"
---@field record_size? integer
---@field dfs? integer
---@field efs? integer

--- Takes the answer to SELECT apart.
---@param data Bytes
---@return en726_sm.FileInfo
function terminal.file_info(data)
  if #data < 15 or #data ~= 13 + data[13] then
    error(("not an answer to SELECT: %s"):format(data), 2)
  end
  local info = {
    size = data:sub(3, 4):number(),
    id = data:sub(5, 6),
    type = ({ [0x01] = "mf", [0x02] = "df", [0x04] = "ef" })[data[7]],
    access = data:sub(9, 11):hex(),
  }
  if info.type == "ef" then
    info.structure = ({ [0x00] = "transparent", [0x01] = "linear", [0x03] = "cyclic" })[data[14]]
    info.record_size = data[15]
  else
    info.dfs, info.efs = data[15], data[16]
  end
  return info
end

return terminal
