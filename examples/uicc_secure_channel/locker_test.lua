-- cardvm test examples/uicc_secure_channel/locker_test.lua --applet-path build/examples
local uicc = require "uicc_secure_channel"

suite { name = "The locker behind the secure channel", card = "locker.yaml" }

local NOTE = bytes.text("under the mat")
local PUT, GET = apdu("00 DA 00 00", NOTE), "00 CA 00 00 00"

test("a note put through the channel is there after a reset", function(card)
  uicc.connect(card):send(PUT):expect("90 00")
  card:reset()
  uicc.connect(card):send(GET):expect("90 00"):expect_data(NOTE)
end)

test("each terminal sees its own note only", function(card)
  uicc.connect(card):send(PUT):expect("90 00")
  local other = uicc.connect(card, { terminal_id = "2021222324252627", key = "202122232425262728292A2B2C2D2E2F" })
  other:send(GET):expect("6A 88")
end)

test("a plain command is refused", function(card)
  card:exchange(GET):expect("69 89")
  card:select("F0000000070001"):expect("90 00")
  card:exchange(GET):expect("69 89")
end)

test("a message with a wrong checksum or counter never reaches the locker", function(card)
  local secure = uicc.connect(card)
  secure:send_blob(secure:seal(PUT, { checksum = uicc.modified })):expect("98 62")
  secure:send_blob(secure:seal(PUT, { counter = 2 })):expect("98 62")
  secure:send(GET):expect("6A 88")
end)

test("a failed write is reported through the channel, which goes on", function(card)
  local secure = uicc.connect(card)
  card:fault("failed_write")
  secure:send(PUT):expect("65 81")
  secure:send(PUT):expect("90 00")
end)
