-- Where a test case ends at the status word, it goes on to show that the association has really ended, or has not.
local common = require "_common"
local uicc = require "uicc_secure_channel"

suite(common.suite "Terminating security associations")

local function two_sessions(card)
  local terminal, first = common.session(card)
  return terminal, first, common.resume(terminal, first.connection.master)
end

test("6.2.5.1 Terminate a Master SA", function(card)
  local terminal, session = common.session(card)
  terminal:terminate(session.connection.master):expect("90 00")
  common.expect_refusal((terminal:send_connection_sa(session.connection.master)))
end)

test("6.2.5.2 Terminate one Connection SA", function(card)
  local terminal, session = common.session(card)
  terminal:terminate(session.connection):expect("90 00")
  common.expect_session_gone(session)
end)

test("6.2.5.3 Terminate two Connection SAs", function(card)
  local terminal, first, second = two_sessions(card)
  terminal:terminate({ first.connection, second.connection }):expect("90 00")
  common.expect_session_gone(first)
  common.expect_session_gone(second)
end)

test("6.2.5.4 A terminated channel is replaced by a new one", function(card)
  local terminal, session = common.session(card)
  terminal:terminate(session.connection.master):expect("90 00")
  common.expect_session_gone(session)

  local master = terminal:establish_master_sa()
  assert(master.id ~= session.connection.master.id, "the new Master SA has the old one's MSA_ID")
  local renewed = common.resume(terminal, master)
  expect_equal(renewed.connection.algorithms, "07 07", "UCA and UIM")
  common.expect_working(renewed)
end)

test("6.2.5.5 A channel is suspended and resumed", function(card)
  local terminal, session = common.session(card)
  terminal:terminate(session.connection):expect("90 00")
  common.expect_session_gone(session)

  local resumed = common.resume(terminal, session.connection.master)
  expect_equal(resumed.connection.algorithms, "07 07", "UCA and UIM")
  common.expect_working(resumed)
end)

test("6.2.5.6 A channel with two Connection SAs is suspended and resumed", function(card)
  local terminal, first, second = two_sessions(card)
  terminal:terminate({ first.connection, second.connection }):expect("90 00")
  common.expect_session_gone(first)
  common.expect_session_gone(second)

  local resumed = common.resume(terminal, first.connection.master)
  expect_equal(resumed.connection.algorithms, "07 07", "UCA and UIM")
  common.expect_working(resumed)
end)

test("6.2.5.7 A wrong MAC does not terminate a Master SA", function(card)
  local terminal, session = common.session(card)
  terminal:terminate(session.connection.master, { mac = uicc.modified }):expect("98 62")
  common.expect_working(session)
end)

test("6.2.5.8 A wrong MAC does not terminate a Connection SA", function(card)
  local terminal, session = common.session(card)
  terminal:terminate(session.connection, { mac = uicc.modified }):expect("98 62")
  common.expect_working(session)
end)

test("6.2.5.9 Terminating a Master SA that does not exist succeeds", function(card)
  local terminal, session = common.session(card)
  terminal:terminate(session.connection.master, { id = uicc.modified }):expect("90 00")
  common.expect_working(session)
end)

test("6.2.5.10 Terminating a Connection SA that does not exist succeeds", function(card)
  local terminal, session = common.session(card)
  -- The test case's table prints the tag of a Master SA, so both are tried.
  terminal:terminate(session.connection, { id = uicc.modified, tag = 0x88 }):expect("90 00")
  terminal:terminate(session.connection, { id = uicc.modified }):expect("90 00")
  common.expect_working(session)
end)
