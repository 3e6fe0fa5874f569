-- The initial conditions and recurring steps of the test cases.

local uicc = require "uicc_secure_channel"

local common = {}

--- The options of a suite file.
function common.suite(name)
  return { name = name, card = "uicc", applet = "uicc_secure_channel", standard = "ETSI TS 103 484-2 V9.0.0" }
end

-- The three sets of algorithms of clause 4.4.4.4.
common.two_keys_crc = { cipher = "3des2", integrity = "crc32" }
common.aes_cmac = { cipher = "aes", integrity = "cmac" }
function common.three_keys_mac(container_size)
  return { cipher = "3des3", integrity = "retail_mac", container_size = container_size }
end

--- The AID of clause 4.4.4.1, and its neighbours for further endpoints.
function common.aid(n)
  return ("A0000000090005FFFFFFFFFFFFFFF0%02X"):format(n - 1)
end

--- Test options for a card with this many endpoints.
function common.with_endpoints(count)
  local endpoints = {}
  for n = 1, count do
    endpoints[n] = { aid = common.aid(n) }
  end
  return { settings = { endpoints = endpoints } }
end

--- A key's settings: the built-in card's, with these changes.
function common.key(changes)
  local key = {
    terminal_id = "1011121314151617",
    terminal_application_id = "A0000000090005FFFFFFFFFFFFFFFF00",
    key = "000102030405060708090A0B0C0D0E0F101112131415161718191A1B1C1D1E1F",
  }
  for name, value in pairs(changes or {}) do
    key[name] = value
  end
  return key
end

--- Test Data with `size` bytes for the card (clause 4.4.5.1.3).
function common.test_data(size)
  return apdu("00 EE 00 00", hex("00112233445566778899"):rep(26):sub(1, size))
end

--- The AID under which the applet is installed.
function common.instance(card)
  for _, instance in ipairs(card:instances()) do
    if instance.applet == "uicc_secure_channel" then
      return instance.aid
    end
  end
  error("the applet is not on the card")
end

--- The first fact of this name in a tree from `card:inspect`.
function common.fact(node, name)
  local value = node.facts[name]
  for _, child in ipairs(node.children) do
    value = value or common.fact(child, name)
  end
  return value
end

function common.read_iccid(card)
  card:exchange("00 A4 00 0C 02 3F00"):expect("90 00")
  card:exchange("00 A4 00 0C 02 2FE2"):expect("90 00")
  return card:exchange("00 B0 00 00 0A"):expect("90 00").data
end

-- Each of these four sets up one more of the initial conditions.

function common.terminal(card)
  local terminal = uicc.terminal(card)
  assert(#terminal:retrieve_endpoints() >= 1, "the card has no endpoint")
  return terminal
end

function common.master_sa(card)
  local terminal = common.terminal(card)
  return terminal, terminal:establish_master_sa()
end

function common.connection_sa(card)
  local terminal, master = common.master_sa(card)
  return terminal, terminal:establish_connection_sa(master)
end

function common.session(card, fields)
  local terminal, connection = common.connection_sa(card)
  return terminal, terminal:start(connection, fields or common.two_keys_crc)
end

--- A further session from a Master SA.
function common.resume(terminal, master, fields)
  return terminal:start(terminal:establish_connection_sa(master), fields or common.two_keys_crc)
end

--- The standard's 'error' is any status but 9000. Here it must also not be one that says all is well, nor 6F00.
function common.expect_refusal(response)
  response:expect("64 XX", "65 XX", "67 XX", "69 XX", "6A XX", "6B XX", "98 XX"):expect_data("")
end

--- The containers of Test Data with 207 bytes, or with `size`.
function common.blocks(session, size)
  return session:blocks(session:seal(common.test_data(size or 207)))
end

--- The first TRANSACT DATA of clause 4.4.5.1.3.
function common.send_first_block(session)
  local blocks = common.blocks(session)
  return session:send_block(blocks[1], #blocks - 1)
end

function common.expect_session_gone(session)
  common.expect_refusal(common.send_first_block(session))
end

function common.expect_no_start(terminal, connection)
  common.expect_refusal((terminal:send_start(connection, common.two_keys_crc)))
  common.expect_refusal(terminal:manage("start", "first_response"))
end

--- Fetches the 32-byte message that carries 9000 under 3DES, in so many blocks, and gives its counter.
function common.expect_secured_ok(session, block_count)
  local blocks = {}
  for i = 1, block_count or 1 do
    blocks[i] = session:fetch_block():expect(session:status(i < (block_count or 1) and "pending" or "ready")).data
  end
  local response, message = session:open(blocks)
  response:expect("90 00"):expect_data("")
  expect_equal(message.size, 32, "the size of the response's message")
  expect_equal(#message.padding, 4, "the size of its padding")
  return message.counter
end

function common.expect_working(session)
  session:send("00 EE 01 5A 03"):expect("90 00"):expect_data("5A5A5A")
end

return common
