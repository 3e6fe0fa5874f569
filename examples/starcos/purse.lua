-- Takes a STARCOS S 1.2 chip from the factory to daily use: completes it, issues a purse, loads it and pays.
--
--     cardvm run --card starcos-blank examples/starcos/purse.lua
local starcos = require "starcos"

local terminal = starcos.terminal(card)
local PURSE, BALANCE = bytes.text "PURSE", 1
local PIN, LOAD, PAY = 0x01, 0x82, 0x83
local PIN_VERIFIED = 8

-- The maker completes the chip, and loads the key that lets the issuer create the MF.
local issuer_key = hex "1011121314151617"
terminal:check_key("4041424344454647"):expect("9000")
terminal:complete({ crypto.random(16), issuer_key }):expect("9000")

-- The issuer derives this card's keys from its serial number, so that one broken card gives away no other.
local serial_number = terminal:serial_number()
local load_key = crypto.des("2021222324252627"):encrypt_ecb(serial_number)
local pay_key = crypto.des("3031323334353637"):encrypt_ecb(serial_number)

terminal:build {
  key = issuer_key,
  keys = { { id = PIN, use = "pin", value = starcos.pin "2580", tries = 3 } },
  dfs = {
    {
      id = 0xDF01,
      aid = PURSE,
      keys = {
        { id = PIN, state = PIN_VERIFIED }, -- a dummy record, through which this DF uses the MF's PIN
        { id = LOAD, use = "secure_increase", value = load_key, tries = 5 },
        { id = PAY, use = "secure_decrease", value = pay_key, tries = 5 },
      },
      files = {
        {
          id = BALANCE,
          structure = "compute",
          records = 10,
          access = { read = "always", secure_increase = "always", secure_decrease = "current == 8" },
        },
      },
    },
  },
}
print("issued card " .. serial_number:hex())

-- At the bank.
card:reset()
terminal:select(PURSE):expect("9000")
terminal:secure_increase(BALANCE, 5000, LOAD, load_key):expect("9000")
print("loaded 5000, balance " .. terminal:balance(BALANCE))

-- In a shop. The card pays nothing before the PIN, and no more than it holds.
card:reset()
terminal:select(PURSE):expect("9000")
terminal:secure_decrease(BALANCE, 1250, PAY, pay_key):expect("6900")
terminal:verify(PIN, starcos.pin "2580"):expect("9000")
terminal:secure_decrease(BALANCE, 1250, PAY, pay_key):expect("9000")
print("paid 1250, balance " .. terminal:balance(BALANCE))
terminal:secure_decrease(BALANCE, 4000, PAY, pay_key):expect("6A80")
print("refused 4000, balance " .. terminal:balance(BALANCE))
