suite { name = "Sweeps in a session that is under way", card = "gscis" }

local function log_in(card)
  card:send("00 20 00 00 08 0001000200030004"):expect("90 00")
  card:send("00 A4 02 0C 02 0002"):expect("90 00")
end
local function read(card) return card:send("00 B0 00 02 04"):expect("90 00").data end
local function update(card) return card:send("00 D6 00 02 04 CAFEF00D") end
local function pass() end

for _, name in ipairs { "checks", "ignores" } do
  test("an action that " .. name .. " its responses finds the file and the PIN from before the sweep", function(card)
    log_in(card)
    local before, cuts = read(card), 0
    local writes = tear_sweep(card, function()
      local response = update(card)
      if name == "checks" then response:expect("90 00") end
    end, function()
      log_in(card)
      expect_equal(read(card), before)
      cuts = cuts + 1
    end)
    expect_equal({ writes, cuts }, { 1, 1 })
    expect_equal(read(card), "CAFEF00D")
  end)
end

test("a write that needs the session is swept, though others do not need it", function(card)
  card:send("00 A4 02 0C 02 0001"):expect("90 00")
  local writes = tear_sweep(card, function()
    update(card)
    card:send("00 20 00 00 08 0000000000000000")
  end, pass)
  expect_equal(writes, 2)
end)

test("what the session wrote is not written twice", function(card)
  card:send("00 20 00 00 08 0000000000000000"):expect("63 C2")
  card:send("00 A4 02 0C 02 0001"):expect("90 00")
  expect_equal(tear_sweep(card, update, function() card:send("00 20 00 00"):expect("63 C2") end), 1)
end)

test("a session that cannot be repeated is an error, and no empty sweep", function(card)
  log_in(card)
  card:install { applet = "gscis", aid = "F000000002" }
  expect_error(function() tear_sweep(card, update, pass) end, "must select and authenticate for itself")
end)

test("a session that is too long to repeat is an error too", function(card)
  log_in(card)
  for _ = 1, 4096 do read(card) end
  expect_error(function()
    tear_sweep(card, function() update(card):expect("90 00") end, pass)
  end, "must select and authenticate for itself")
end)

test("an action that fails from either start gives its cause", function(card)
  log_in(card)
  expect_error(function() tear_sweep(card, function() error "out of luck" end, pass) end, "out of luck")
end)

test("a check that returns false fails", function(card)
  expect_error(function() tear_sweep(card, log_in, function() return false end) end, "the check returned false")
end)
