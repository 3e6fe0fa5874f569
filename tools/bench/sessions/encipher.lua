-- PSO ENCIPHER of 32 bytes with two-key 3DES in CBC.
local scosta = require "scosta"
local commands, fcp, security = scosta.commands, scosta.fcp, scosta.security
local KEY = hex "404142434445464748494A4B4C4D4E4F"

for _, command in ipairs {
  commands.create(fcp.df { id = 0x3F00,
    environments = security.environment(1, security.template(security.CT, { key = 1 })) }),
  commands.create(fcp.key_repository { id = 0x0F02 }),
  commands.append_record(security.key_record { number = 1, value = KEY, encryption = true }),
  commands.restore_environment(1),
} do
  card:send(command):expect("90 00")
end

for _ = 1, tonumber(arg[1]) do
  -- With its padding, this is 32 bytes.
  local text = crypto.random(31)
  card:send(commands.encipher(text)):expect("90 00"):expect_data(1, crypto.des(KEY):encrypt_cbc(crypto.pad(text)))
end
