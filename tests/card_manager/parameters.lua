local card_manager = require "card_manager"

suite { name = "An applet from the applet path", card = "multi" }

local echo = hex "F04543484F01"

test("its module is a load file", function(card)
  expect_equal(card_manager.open(card):list("load_files", echo:sub(1, 5))[1].applets[1], echo)
end)

test("it gets the application's parameters, and not the system's", function(card)
  for index, size in ipairs { 0, 1, 127, 128, 190 } do
    local aid, parameters = echo .. bytes(index), crypto.random(size)
    card_manager.open(card):install { applet = echo, aid = aid, parameters = parameters, quota = 1000 }:expect("90 00")
    card:select(aid):expect("90 00")
    card:exchange("80 00 00 00 00"):expect("90 00"):expect_data(parameters)
  end
end)

test("if it refuses them, INSTALL gives 6A80 and leaves nothing", function(card)
  local session, before = card_manager.open(card), card:snapshot()
  session:install { applet = echo, parameters = "BAD0" }:expect("6A 80")
  expect_equal(#card:changes(before), 0)
  session:install { applet = echo, parameters = "600D" }:expect("90 00")
end)
