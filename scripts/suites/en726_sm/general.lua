local fixture = require "_fixture"

fixture.suite "6.2.4.1 General tests"

local prepare = fixture.preconditions {}

test("RC_XX_IV_01 a wrong class is refused", function(card)
  for _, class in ipairs { "00", "80", "A4", "B0" } do
    card:send(class, "54 00 00 08"):expect("6E XX")
  end
end)

test("RC_XX_IV_02 an unknown instruction is refused", function(card)
  for _, instruction in ipairs { "02", "58", "D6", "FE" } do
    card:send("A0", instruction, "00 00 00"):expect("6D XX")
  end
end)

test("RC_XX_IV_03 a key that the chip cannot read surely is a technical problem", function(card)
  local sm, bench = prepare(card, { challenge = "give" })
  card:fault("doubtful_read")
  sm:compute_cryptogram(fixture.COMPUTING_KEY):expect("6F XX"):expect_data()
  bench:give()
  sm:compute_cryptogram(fixture.COMPUTING_KEY):expect("90 00"):expect_data(bench:cryptogram(fixture.COMPUTING_KEY))
end)

test("RC_XX_IV_04 a command in the middle of a chain is out of sequence", function(card)
  local sm = prepare(card, { challenge = "ask" })
  sm:exchange("compute_mac_ew", 0x01, fixture.EW_KEY, "010203"):expect("90 00")
  sm:ask_random():expect("98 AD")
  sm:ask_random():expect("90 00")
end)
