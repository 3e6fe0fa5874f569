-- The Counter Limit of a pre-shared key (clause 5.1.3), which no test case covers.
local common = require "_common"
local uicc = require "uicc_secure_channel"

suite(common.suite "Requirements: the limits of a key")

local other_terminal = { terminal_id = "0102" }

local function limited(limits)
  return { settings = { keys = { common.key { limits = limits }, common.key(other_terminal) } } }
end

test("RQ01_0228 RQ01_0335 RQ01_0339 A key past its Master SAs is deleted, with all that came from it",
  limited { master_sas = 2 }, function(card)
    local first, second, other = uicc.connect(card), uicc.connect(card), uicc.connect(card, other_terminal)
    common.expect_working(first)
    common.expect_working(second)

    first.terminal:send_master_sa():expect("64 00")
    for _, session in ipairs { first, second } do
      common.send_first_block(session):expect("98 63")
      session.terminal:send_connection_sa(session.connection.master):expect("98 63")
    end
    common.expect_working(other)
    card:reset()
    first.terminal:send_master_sa():expect("64 00")
  end)

test("RQ01_0339 The deleted key leaves the card's memory", limited { master_sas = 1 }, function(card)
  local terminal = common.master_sa(card)
  local before = card:snapshot()
  terminal:send_master_sa():expect("64 00")
  local changes = card:changes(before)
  expect_equal(#changes, 1, "the number of cells that changed")
  assert(changes[1]:find("key/0/secret", 1, true), changes[1] .. " is not the key")
end)

test("RQ01_0335 RQ01_0338 A key's count outlasts termination and reset", limited { master_sas = 3 }, function(card)
  uicc.connect(card):close()
  for _ = 1, 2 do
    card:reset()
    common.expect_working(uicc.connect(card))
  end
  card:reset()
  uicc.terminal(card):send_master_sa():expect("64 00")
end)

test("RQ01_0335 A rejected request is not counted", limited { master_sas = 1 }, function(card)
  uicc.terminal(card):send_master_sa({ key_agreement = 0x08 }):expect("64 00")
  common.expect_working(uicc.connect(card))
end)

test("RQ01_0335 A Master SA that cannot be counted is not made", limited { master_sas = 1 }, function(card)
  local terminal = uicc.terminal(card)
  card:fault("failed_write")
  terminal:send_master_sa():expect("65 81")
  terminal:fetch("master_sa"):expect("65 81"):expect_data("")
  common.expect_working(uicc.connect(card))
end)

test("RQ01_0339 No power cut gives a key one more use", limited { master_sas = 1 }, function(card)
  local made
  local writes = tear_sweep(card, function()
    made = 0
    local terminal = uicc.terminal(card)
    terminal:establish_master_sa()
    made = 1
    terminal:send_master_sa():expect("64 00")
  end, function()
    local terminal = uicc.terminal(card)
    terminal:send_master_sa():expect(made == 0 and "62 F3" or "64 00")
    terminal:send_master_sa():expect("64 00")
  end)
  expect_equal(writes, 2, "the number of writes")
end)

test("RQ01_0215 RQ01_0336 RQ01_0340 A Master SA past its Connection SAs is terminated, and they with it",
  limited { connection_sas = 2 }, function(card)
    local first, other = uicc.connect(card), uicc.connect(card)
    local terminal, master = first.terminal, first.connection.master
    terminal:terminate(first.connection):expect("90 00")
    local second = common.resume(terminal, master)
    common.expect_working(second)

    terminal:send_connection_sa(master):expect("98 63")
    common.send_first_block(second):expect("98 63")
    common.expect_working(other)
    common.expect_working(common.resume(terminal, other.connection.master))
  end)

test("RQ01_0220 RQ01_0225 RQ01_0337 RQ01_0341 A Connection SA ends with its last transaction",
  limited { transactions = 3 }, function(card)
    local session = uicc.connect(card, { container_size = 20 })
    common.expect_working(session)
    session:send("00 EF 00 00"):expect("6D 00")
    common.expect_working(session)
    session:fetch_block(true):expect(session:status("ready"))

    common.send_first_block(session):expect("98 63")
    session:abort():expect("98 63")
    session.terminal:send_start(session.connection):expect("98 63")
    common.expect_working(common.resume(session.terminal, session.connection.master))
  end)

test("RQ01_0337 An aborted transaction counts, and a forged message does not", limited { transactions = 2 },
  function(card)
    local session = uicc.connect(card)
    session:send_blob(session:seal("00 EE 00 00", { checksum = uicc.modified })):expect("98 62")
    common.send_first_block(session):expect(session:status("pending"))
    session:abort():expect("90 00")
    common.expect_working(session)
    common.send_first_block(session):expect("98 63")
  end)

test("RQ01_0341 A Connection SA that has ended gives up its place", limited { transactions = 1 }, function(card)
  local terminal, master = common.master_sa(card)
  for _ = 1, 10 do
    common.expect_working(common.resume(terminal, master))
  end
end)

test("RQ01_0315 RQ01_0331 The three limits in the settings make the 16 bytes of the Counter Limit",
  limited { master_sas = 0x0102, connection_sas = 0x03040506, transactions = 0x0708090A0B0C0D0E }, function(card)
    expect_equal(common.fact(card:inspect(), "counter limit"), "00000102030405060708090A0B0C0D0E", "the Counter Limit")
  end)
