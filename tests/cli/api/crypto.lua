-- The library has its own tests. These show that each name reaches the right primitive with the right arguments.
suite { name = "Cryptography", card = "../probe.yaml" }

local aes_key = "2B7E151628AED2A6ABF7158809CF4F3C"
local block = hex "6BC1BEE22E409F96E93D7E117393172A"
local iv = "000102030405060708090A0B0C0D0E0F"

test("AES in the modes of NIST SP 800-38A and 800-38B", function()
  local key = crypto.aes(aes_key)
  expect_equal(key:encrypt_ecb(block), "3AD77BB40D7A3660A89ECAF32466EF97")
  expect_equal(key:decrypt_ecb "3AD77BB40D7A3660A89ECAF32466EF97", block)
  expect_equal(key:encrypt_cbc(block, iv), "7649ABAC8119B246CEE98E9B12E9197D")
  expect_equal(key:decrypt_cbc("7649ABAC8119B246CEE98E9B12E9197D", iv), block)
  expect_equal(key:cbc_mac(block, iv), "7649ABAC8119B246CEE98E9B12E9197D")
  expect_equal(key:encrypt_cbc(block), key:encrypt_ecb(block))
  expect_equal(key:cmac(block), "070A16B46B4D4144F79BDD9DD04A287C")
end)

test("DES, and the retail MAC by its definition", function()
  local left, right = hex "0123456789ABCDEF", hex "FEDCBA9876543210"
  expect_equal(crypto.des(left):encrypt_ecb(bytes.text "Now is t"), "3FA40E8A984D4815")
  local inner = crypto.des(right):decrypt_ecb(crypto.des(left):cbc_mac(block))
  expect_equal(crypto.des(left .. right):retail_mac(block), crypto.des(left):encrypt_ecb(inner))
end)

test("wrong sizes are errors", function()
  expect_error(function() crypto.des "0102" end)
  expect_error(function() crypto.aes(aes_key):encrypt_ecb "01" end)
  expect_error(function() crypto.pad("01", 0) end, "the block size")
  expect_error(function() crypto.pad("01", 8, 4) end, "the padding method")
  expect_error(function() crypto.rsa_sign("0102", "01") end)
end)

test("padding", function()
  expect_equal(crypto.pad "01", "0180000000000000")
  expect_equal(crypto.pad("01", 4, 1), "01000000")
  expect_equal(crypto.pad("01", 4, 3), "00000008 01000000")
  expect_equal(crypto.unpad "0180000000000000", "01")
  expect_equal(crypto.unpad("01000000", 4), nil)
end)

test("digests and checksums", function()
  local abc, key, question = bytes.text "abc", bytes.text "Jefe", bytes.text "what do ya want for nothing?"
  expect_equal(crypto.sha1(abc), "A9993E364706816ABA3E25717850C26C9CD0D89D")
  expect_equal(crypto.sha256(abc), "BA7816BF8F01CFEA414140DE5DAE2223B00361A396177A9CB410FF61F20015AD")
  expect_equal(crypto.hmac_sha1(key, question), "EFFCDF6AE5EB2FA2D27416D5F184DF9C259A7C79")
  expect_equal(crypto.hmac_sha256(key, question), "5BDCC146BF60754E6A042426089575C75A003F089D2739839DEC58B964EC3843")
  expect_equal(crypto.crc16(bytes.text "123456789"), "29B1")
  expect_equal(crypto.crc32(bytes.text "123456789"), "CBF43926")
end)

test("the terminal's random bytes are not the card's", function(card)
  local own = crypto.random(16)
  assert(#own == 16 and own ~= crypto.random(16) and own ~= card:send("00 84 00 00 10").data)
end)
