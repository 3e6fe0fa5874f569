local fixture = require "_fixture"
local algorithms = require "en726_sm.algorithms"
local keys = require "en726_sm.test_keys"
local terminal = require "en726_sm.terminal"
local transactions = require "en726_sm.transactions"
local user_card = require "en726_sm.user_card"

fixture.suite "6.2.5 Downloading of keys"

-- The user card checks each answer's MAC and deciphers it. What it then holds must be its own keys of the new keyset.
local function expect_download(card, issued, file, keyset, under)
  issued.serial = fixture.SERIAL
  local user = user_card.new(issued)
  transactions.download_keys(terminal.connect(card), user, file, keyset, under)
  expect_equal(user[file].version, keyset.qualifier[#keyset.qualifier], "the version")
  for number, master in ipairs(keyset.keys) do
    expect_equal(user[file].keys[number], algorithms.diversify(master, fixture.SERIAL), "key " .. number)
  end
end

test("DK_XX_VA_01 fills an empty management key file, under the keys of the level above", function(card)
  expect_download(card, { mf_management = keys.mf_management }, "management", keys.management_v1, keys.mf_management)
end)

test("DK_XX_VA_02 replaces the management keys with their next version", function(card)
  expect_download(card, { management = keys.management_v1 }, "management", keys.management_v2, keys.management_v1)
end)

test("DK_XX_VA_03 replaces the operational keys with their next version", function(card)
  local issued = { management = keys.management_v1, operational = keys.operational_v1 }
  expect_download(card, issued, "operational", keys.operational_v2, keys.management_v1)
end)
