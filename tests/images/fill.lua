-- Leaves a mark in each applet of `multi`. It made the images in tests/data, each with the release of its format:
--   cardvm new format-N.card && cardvm run --card format-N.card tests/images/fill.lua
local gscis = require "gscis"

require("card_manager").open(card):install { applet = "F043564D0301", aid = "D27600000101" }:expect("90 00")

card:select("F043564D0101"):expect("90 00")
local keys = require("en726_sm.test_keys").operational_v1
local transactions = require "en726_sm.transactions"
local user_card = require "en726_sm.user_card"
local module = require("en726_sm.terminal").connect(card)
local user = user_card.new { serial = "12345678", balance = 100, operational = keys }
transactions.derive_keys(module, user, keys)
module:select("3F00 1201"):expect("90 00")
module:increase(user_card.STAMP_KEY, transactions.debit(module, user, 30)):expect("90 00")

card:select("F043564D0201"):expect("90 00")
local starcos = require "starcos"
starcos.terminal(card):build {
  keys = { { id = 1, use = "pin", value = starcos.pin "1234", tries = 3, state = 5 } },
  files = {
    { id = 1, data = bytes.text "kept", access = { read = "mf >= 5" } },
    { id = 2, structure = "compute", records = 3, value = 700, access = { read = "always" } },
  },
}

card:select("F043564D0301"):expect("90 00")
require("scosta.passport").issue(card,
  "P<UTOERIKSSON<<ANNA<MARIA<<<<<<<<<<<<<<<<<<<L898902C<3UTO6908061F9406236ZE184226B<<<<<14")

card:select("F043564D0501"):expect("90 00")
gscis.select_ef(card, "0001"):expect("90 00")
gscis.update(card, 2, "C0FFEE00"):expect("90 00")
gscis.verify(card, bytes.zeros(8)):expect("63 C2")
