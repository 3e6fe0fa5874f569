suite { name = "The card manager's settings", card = "multi" }

local key = ("40"):rep(16)

local function key_set(changes)
  local set = { version = "01", protocol = "scp03", key = key }
  for name, value in pairs(changes) do
    set[name] = value or nil
  end
  return set
end

local nine = {}
for version = 1, 9 do
  nine[version] = key_set { version = "0" .. version }
end

for _, case in ipairs {
  { "a short key", { key_set { key = "4041" } }, "expected a key of 16, 24 or 32 bytes; found 2" },
  { "a three-key 3DES key", { key_set { protocol = "scp02", key = ("40"):rep(24) } }, "expected a key of 16 bytes" },
  { "keys of two sizes", { key_set { dek = ("40"):rep(32) } }, "expected 16 bytes, as in the set's first key" },
  { "a missing key", { key_set { key = false, enc = key, mac = key } }, "dek" },
  { "an unknown protocol", { key_set { protocol = "scp01" } }, "expected one of scp02, scp03" },
  { "the other protocol's i", { key_set { protocol = "scp02", i = "70" } }, "expected one of 15, 55" },
  { "a counter past its end", { key_set { protocol = "scp02", sequence_counter = 0x10000 } }, "65535" },
  { "one version twice", { key_set {}, key_set {} }, "key version 01 is given twice" },
  { "nine key sets", nine, "expected 1 to 8 key sets; found 9" },
  { "a misspelt setting", { key_set { kek = key } }, "kek" },
} do
  test(case[1] .. " is an error that names the cause", function()
    expect_error(function() cardvm.card("multi", { settings = { key_sets = case[2] } }) end, case[3])
  end)
end

test("inspect shows the life cycle and each key set", function(card)
  local manager = card:inspect().children[1]
  expect_equal(manager.label, "card_manager")
  expect_equal(manager.facts["life cycle"], "OP_READY")
  expect_equal(manager.children[1].label, "key set 30")
  expect_equal(manager.children[2].facts.protocol, "SCP02")
end)
