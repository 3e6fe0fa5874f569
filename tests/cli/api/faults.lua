suite { name = "Snapshots, faults and power cuts", card = "../probe.yaml" }

local function write(card) card:send("80 10 00 00 01 AA"):expect("90 00") end
local function write_carelessly(card) card:send("80 12 00 00 01 AA"):expect("90 00") end
local function pair(card) return card:exchange("80 14 00 00 00").data end
local function pair_is_whole(card) assert(#pair(card) ~= 1, "half a pair") end

test("restore brings back memory and randomness, and disarms faults", function(card)
  local saved = card:snapshot()
  local challenge = card:send("00 84 00 00 08").data
  write(card)
  expect_equal(card:changes(saved), { "F05052420101/left", "F05052420101/right" })
  card:tear(1)
  card:restore(saved)
  expect_equal(card:changes(saved), {})
  card:send("00 84 00 00 08"):expect_data(challenge)
  write(card)
end)

test("random scripts the next bytes", function(card)
  card:random("01", 2)
  card:send("00 84 00 00 02"):expect_data("0102")
end)

test("writes counts writes and commits", function(card)
  local before = card:writes()
  write(card)
  expect_equal(card:writes() - before, 3)
end)

test("a torn card answers nothing until it is reset", function(card)
  card:tear(2)
  assert(cardvm.torn(function() write_carelessly(card) end))
  expect_error(function() pair(card) end, "no power")
  card:reset()
  expect_equal(pair(card), "AA")
  assert(not cardvm.torn(function() write(card) end))
end)

test("torn lets other errors through", function(card)
  expect_error(function() cardvm.torn(function() error "unrelated" end) end, "unrelated")
  card:tear(1)
  expect_error(function()
    cardvm.torn(function()
      pcall(write, card)
      error "afterwards"
    end)
  end, "afterwards")
end)

test("faults strike at their opportunity", function(card)
  card:fault("failed_write")
  card:send("80 10 00 00 01 AA"):expect("65 81")
  card:fault("retried_write", 1, 2)
  card:send("80 10 00 00 01 AA"):expect("63 C2")
  card:fault("damaged_write", 2)
  write(card)
  assert(pair(card)[1] == 0xAA and pair(card)[2] ~= 0xAA)
  expect_error(function() card:fault("gremlin") end, "unknown fault 'gremlin'; expected one of failed_write")
  expect_error(function() card:tear(0) end, "from 1 up")
end)

test("a sweep cuts at each write, and leaves the card as the action does", function(card)
  local cuts = {}
  local writes = tear_sweep(card, write, function(torn, n)
    expect_equal(pair(torn), "")
    cuts[#cuts + 1] = n
  end)
  expect_equal({ writes, cuts, pair(card) }, { 3, { 1, 2, 3 }, "AAAA" })
end)

test("a sweep names the write and the command that fail", function(card)
  local cause = expect_error(function()
    tear_sweep(card, function()
      write_carelessly(card)
      pair(card)
    end, pair_is_whole)
  end, "after a power cut before write 2 of 2, in WRITE CARELESSLY (80 12 00 00)")
  assert(cause:find("half a pair"))
end)

test("a sweep gives each run the same randomness", function(card)
  local seen, kinds = {}, 0
  tear_sweep(card, function()
    local drawn = (crypto.random(8) .. card:send("00 84 00 00 08").data):hex()
    kinds, seen[drawn] = kinds + (seen[drawn] and 0 or 1), true
    write(card)
  end, pair_is_whole)
  expect_equal(kinds, 1)
end)

test("a sweep covers installation", function(card)
  local writes = tear_sweep(card, function() card:install { applet = "probe", aid = "F0505242 0102" } end, function()
    expect_equal(#card:instances(), 1)
  end)
  assert(writes > 1 and #card:instances() == 2)
end)

test("a sweep refuses an action that differs from run to run", function(card)
  local done = false
  expect_error(function()
    tear_sweep(card, function()
      if not done then write(card) end
      done = true
    end, pair_is_whole)
  end, "it must do the same each time")
end)
