suite { name = "Purse", card = "purse.yaml" }

local function balance(card)
  return card:send("80 50 00 00 04"):expect("90 00").data:number()
end

local function debit(card, amount)
  return card:send("80 30 00 00 04", bytes.number(amount, 4))
end

test("a debit lowers the balance and is logged", function(card)
  debit(card, 30):expect("90 00")
  expect_equal(balance(card), 70)
  card:send("80 B2 01 00 05"):expect("90 00"):expect_data("30 0000001E")
end)

test("the balance stays between zero and its limit", function(card)
  debit(card, 101):expect("69 85")
  card:send("80 32 00 00 04 FFFFFFFF"):expect("69 85")
  card:send("80 32 00 00 04 00000001"):expect("90 00")
  expect_equal(balance(card), 101)
end)

test("a power cut never takes money without a log entry", function(card)
  tear_sweep(card, function()
    debit(card, 30):expect("90 00")
  end, function()
    local logged = card:send("80 B2 01 00 05"):is("90 00")
    expect_equal(balance(card), logged and 70 or 100, "the balance")
  end)
end)
