-- A secured command and its answer of 32 bytes, in one container each way.
local uicc = require "uicc_secure_channel"
local secure = uicc.connect(card, { cipher = arg[2], integrity = arg[3], container_size = 80 })

for _ = 1, tonumber(arg[1]) do
  secure:send("00 EE 01 AB 20"):expect("90 00"):expect_data(bytes(0xAB):rep(32))
end
