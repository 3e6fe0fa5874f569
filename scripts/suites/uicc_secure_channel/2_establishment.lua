-- `establish_master_sa`, `establish_connection_sa` and `start` are each the standard's four steps: they expect 62F3 and
-- then 9000, hold the response to the layout of its table, and verify CSAMAC.
local common = require "_common"
local uicc = require "uicc_secure_channel"

suite(common.suite "Establishing security associations")

local function expect_distinct(list, field)
  local seen = {}
  for _, item in ipairs(list) do
    local value = tostring(item[field])
    assert(not seen[value], ("%s %s was given twice"):format(field, value))
    seen[value] = true
  end
end

test("6.2.2.1 Establish a Master SA", function(card)
  common.terminal(card):send_master_sa():expect("62 F3")
  local data = card:exchange("00 73 01 A0 00"):expect("90 00").data
  expect_equal(data:sub(1, 7), "73 15 87 01 82 88 10", "the response before MSA_ID")
  expect_equal(#data, 23, "its size")
end)

test("6.2.2.2 A Master SA cannot start a secure channel", function(card)
  local terminal, master = common.master_sa(card)
  common.expect_refusal((terminal:send_start(nil, { cipher = "3des2", integrity = "crc32", csa_id = master.id })))
end)

test("6.2.2.3 A Master SA is rejected", function(card)
  local terminal = common.terminal(card)
  terminal:send_master_sa({ uicc_id = uicc.modified }):expect("64 00")
  expect_equal(terminal.endpoints[1].capability[3] & 0x08, 0, "support for certificate exchange")
  terminal:send_master_sa({ key_agreement = 0x08 }):expect("64 00")
end)

test("6.2.2.4 Four Master SAs are stored", common.with_endpoints(4), function(card)
  local terminal, masters, connections = common.terminal(card), {}, {}
  for i, endpoint in ipairs(terminal.endpoints) do
    masters[i] = terminal:establish_master_sa { endpoint = endpoint.aid }
    connections[i] = terminal:establish_connection_sa(masters[i])
  end
  expect_equal(#masters, 4, "the number of Master SAs")
  expect_distinct(masters, "id")
  for _, connection in ipairs(connections) do
    common.expect_working(terminal:start(connection))
  end
end)

test("6.2.3.1 Establish a Connection SA", function(card)
  local _, connection = common.connection_sa(card)
  expect_equal(connection.algorithms, "07 07", "UCA and UIM")
end)

-- `card:reset` takes the power away and gives it back, so it is both the removal of 6.2.3.2 and the reset of 6.2.3.3.
local function reset_before_start(card)
  local terminal, connection = common.connection_sa(card)
  card:reset()
  common.expect_no_start(terminal, connection)
end

local function reset_after_start(card)
  local _, session = common.session(card)
  card:reset()
  common.expect_session_gone(session)
end

test("6.2.3.2a A Connection SA ends with the power, before the start", reset_before_start)
test("6.2.3.2b A Connection SA ends with the power, after the start", reset_after_start)
test("6.2.3.3a A Connection SA ends with a reset, before the start", reset_before_start)
test("6.2.3.3b A Connection SA ends with a reset, after the start", reset_after_start)

test("6.2.3.4a A Connection SA ends when terminated, before the start", function(card)
  local terminal, connection = common.connection_sa(card)
  terminal:terminate(connection):expect("90 00")
  common.expect_no_start(terminal, connection)
end)

test("6.2.3.4b A Connection SA ends when terminated, after the start", function(card)
  local terminal, session = common.session(card)
  terminal:terminate(session.connection):expect("90 00")
  common.expect_session_gone(session)
end)

test("6.2.3.5a A Connection SA ends with its Master SA, before the start", function(card)
  local terminal, connection = common.connection_sa(card)
  terminal:terminate(connection.master):expect("90 00")
  common.expect_no_start(terminal, connection)
end)

test("6.2.3.5b A Connection SA ends with its Master SA, after the start", function(card)
  local terminal, session = common.session(card)
  terminal:terminate(session.connection.master):expect("90 00")
  common.expect_no_start(terminal, session.connection)
  common.expect_session_gone(session)
end)

test("6.2.3.6 Four Connection SAs are set up", function(card)
  local terminal, master = common.master_sa(card)
  local connections = {}
  for i = 1, 4 do
    connections[i] = terminal:establish_connection_sa(master)
    expect_equal(connections[i].algorithms, "07 07", "UCA and UIM")
  end
  expect_distinct(connections, "id")

  local function start_two(first)
    expect_distinct({
      terminal:start(connections[first], common.two_keys_crc),
      terminal:start(connections[first + 1], common.two_keys_crc),
    }, "number")
  end
  start_two(1)
  terminal:terminate({ connections[1], connections[2] }):expect("90 00")
  start_two(3)
end)

for _, case in ipairs {
  { "6.2.4.1 Start a secure channel with two-key 3DES and CRC32", common.two_keys_crc },
  { "6.2.4.2 Start a secure channel with three-key 3DES and the retail MAC", common.three_keys_mac() },
  { "6.2.4.3 Start a secure channel with AES and CMAC", common.aes_cmac },
} do
  test(case[1], function(card)
    local terminal, connection = common.connection_sa(card)
    common.expect_working(terminal:start(connection, case[2]))
  end)
end

test("6.2.4.4 A wrong SSCMAC is refused", function(card)
  local terminal, connection = common.connection_sa(card)
  terminal:send_start(connection, { cipher = "3des2", integrity = "crc32", sscmac = uicc.modified }):expect("98 62")
  terminal:manage("start", "first_response"):expect("98 62")
end)
