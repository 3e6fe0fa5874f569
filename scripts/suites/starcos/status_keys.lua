-- Each status word of the commands that use keys, and of the purse.
local F = require "_fixture"
local S = require "_statuses"
local after = S.after

F.suite "status words of the key and purse commands"

local des = crypto.des(F.key)

--- Adds the cases of every command that uses a key. `command(kid)` gives a command that is right but for its key.
local function with_key_cases(kid, unsuitable, command, cases)
  return table.move({
    { "6500", "a damaged key record", after(S.damaging_key(kid), command(kid)) },
    { "6900", "the key's condition fails", command(F.BARRED_KEY) },
    { "6983", "a blocked key", after(S.blocking_frail_key, command(F.FRAIL_KEY)) },
    { "6985", "a key for another use", command(unsuitable) },
    { "6A00", "no such key", command(F.MISSING_KEY) },
    { "6A86", "key number 0", command(0x80) },
    { "6A86", "an identifier in neither coding", command(0x41) },
  }, 1, 7, #cases + 1, cases)
end

local function verify(kid) return { "00 20 20", kid, "08", F.pin } end
S.command("VERIFY", { good = verify(F.PIN), writes = true }, with_key_cases(F.PIN, F.PUK, verify, {
  { "63C2", "a PIN that is wrong in its last byte", { "00 20 20 01 08", F.pin:with(8, 0) } },
  { "6700", "four bytes", "00 20 20 01 04 31323334" },
  { "6983", "a global PIN that the MF lacks", after(S.selecting(F.DF), verify(F.MISSING_KEY)) },
  { "6A86", "P1 other than 20", { "00 20 00 01 08", F.pin } },
}))

local function change(kid) return { "80 24 20", kid, "10", F.pin, F.wrong } end
local function unblock(kid) return { "80 24 30", kid, "10", F.puk, F.wrong } end
S.command("VERIFY AND CHANGE", { good = change(F.PIN), writes = true }, with_key_cases(F.PIN, F.PUK, change, {
  { "63C2", "a wrong PIN", { "80 24 20 01 10", F.wrong, F.wrong } },
  { "6700", "no new PIN", { "80 24 20 01 08", F.pin } },
  { "6983", "a global PIN that the MF lacks", after(S.selecting(F.DF), change(F.MISSING_KEY)) },
  { "6A86", "an unknown mode", { "80 24 10 01 10", F.pin, F.wrong } },
}))

S.command("VERIFY AND CHANGE by PUK", { good = unblock(F.PUK), writes = true }, {
  { "63C2", "a wrong PUK", { "80 24 30 02 10", F.wrong, F.wrong } },
  { "6500", "a damaged PIN record", after(S.damaging_key(F.PIN), unblock(F.PUK)) },
  { "6900", "the key's condition fails", unblock(F.BARRED_KEY) },
  { "6981", "a PUK that points to a DES key", unblock(F.STRAY_PUK) },
  { "6985", "a PIN in place of the PUK", unblock(F.PIN) },
  { "6A00", "a PUK that points to nothing", function(terminal)
    terminal:install_key({ id = 9, use = "puk", value = F.puk, unblocks = 20 }):expect("9000")
    return unblock(9)
  end },
  { "6A86", "the MF's PUK from a DF", after(S.selecting(F.DF), unblock(F.PUK)) },
})

local function internal(kid) return { "00 88 00", kid, "08", F.wrong, "00" } end
S.command("INTERNAL AUTHENTICATE", { good = internal(F.AUTH), waiting = "6108" },
  with_key_cases(F.AUTH, F.CRYPT, internal, {
    { "6700", "seven bytes", "00 88 00 03 07 01020304050607 00" },
    { "6A86", "P1 other than 00", { "00 88 01 03 08", F.wrong, "00" } },
  }))

local function external(kid)
  return function(terminal) return { "00 82 00", kid, "08", des:encrypt_ecb(terminal:challenge()) } end
end
S.command("EXTERNAL AUTHENTICATE", { good = external(F.AUTH), writes = true },
  with_key_cases(F.AUTH, F.CRYPT, external, {
    { "63C2", "a wrong cryptogram", after(S.challenging, { "00 82 00 03 08", F.wrong }) },
    { "6700", "seven bytes", after(S.challenging, "00 82 00 03 07 01020304050607") },
    { "6985", "no random number", { "00 82 00 03 08", F.wrong } },
    { "6A86", "P1 other than 00", after(S.challenging, { "00 82 01 03 08", F.wrong }) },
  }))

local function mutual(kid, random, serial_number)
  return function(terminal)
    local challenge = terminal:challenge()
    local token = bytes(F.wrong, random or challenge, serial_number or terminal:serial_number())
    return { "80 8A 45", kid, "18", des:encrypt_cbc(token), "00" }
  end
end
S.command("MUTUAL AUTHENTICATE", { good = mutual(F.AUTH), writes = true, waiting = "6110" },
  with_key_cases(F.AUTH, F.CRYPT, mutual, {
    { "63C2", "another random number", mutual(F.AUTH, F.wrong) },
    { "63C2", "another serial number", mutual(F.AUTH, nil, F.wrong) },
    { "6700", "two blocks", after(S.challenging, { "80 8A 45 03 10", bytes.zeros(16), "00" }) },
    { "6985", "no random number", { "80 8A 45 03 18", bytes.zeros(24), "00" } },
    { "6A86", "P1 other than 45", after(S.challenging, { "80 8A 00 03 18", bytes.zeros(24), "00" }) },
  }))

local function crypt(kid) return { "80 F8 00", kid, "08", F.wrong, "00" } end
S.command("CRYPT", { good = crypt(F.CRYPT), waiting = "6110" }, with_key_cases(F.CRYPT, F.AUTH, crypt, {
  { "6700", "no data", "80 F8 00 04 00" },
  { "6700", "a part of a block with data to follow", "80 F8 80 04 03 010203 00" },
  { "6700", "more than the buffer holds", apdu("80 F8 00 04", bytes.zeros(256), 0) },
  { "6A86", "an unknown mode", { "80 F8 03 04 08", F.wrong, "00" } },
  { "6A86", "a part of a block to decipher", "80 F8 01 04 03 010203 00" },
}))

S.command("KEY STATUS", { good = "80 F2 00 01 00", waiting = "6101" }, {
  { "6500", "a damaged key record", after(S.damaging_key(F.PIN), "80 F2 00 01 01") },
  { "6700", "two bytes", "80 F2 00 01 02" },
  { "6900", "the key's condition fails", "80 F2 00 06 01" },
  { "6A00", "no such key", "80 F2 00 0A 01" },
  { "6A86", "P1 other than 00", "80 F2 01 01 01" },
  { "6A86", "key number 0", "80 F2 00 00 01" },
})

local function install(kid, header) return { "80 F4 00", kid, "11", header or "9F 0F 9F 33 0000 00 03 01", F.pin } end
S.command("WRITE KEY Install", { good = install(0x09), writes = true }, {
  { "6700", "a value with no header", { "80 F4 00 09 08", F.pin } },
  { "6900", "the level's condition fails", after(S.selecting(F.DF), install(0x89)) },
  { "6900", "no MF", after(S.sending "80 E4 00 00 02 3F00", install(0x09)) },
  { "6981", "the identifier is taken", install(F.PIN) },
  { "6985", "a PUK that names a global PIN", install(0x09, "9F 0C 9F 33 0000 00 03 02") },
  { "6A84", "a full ISF", after(S.sending(install(9)), S.sending(install(10)), S.sending(install(11)), install(16)) },
  { "6A86", "an unknown mode", { "80 F4 02 01 08", F.pin } },
  { "6A86", "key number 0", install(0x00) },
})

local function update(kid) return { "80 F4 01", kid, "08", F.wrong } end
S.command("WRITE KEY Update", { good = update(F.PUK), writes = true }, {
  { "6500", "a damaged key record", after(S.damaging_key(F.PIN), update(F.PIN)) },
  { "6700", "a value with a header", bytes(install(F.PIN)):with(3, 1) },
  { "6900", "the write condition fails", update(F.BARRED_KEY) },
  { "6981", "a key that is never written", update(F.FRAIL_KEY) },
  { "6A00", "no such key", update(F.MISSING_KEY) },
})

--- Adds the cases of all four purse commands. `command(p1, amount)` is right but for those.
local function with_purse_cases(too_much, command, cases)
  return table.move({
    { "6284", "a locked file", after(S.locking(F.COMPUTE), command(0x26, 1)) },
    { "6500", "a damaged header", after(S.damaging_header(F.COMPUTE), command(0x26, 1)) },
    { "6500", "a damaged value", after(S.damaging_value, command(0x26, 1)) },
    { "6900", "the file's condition fails", command(0x3E, 0) },
    { "6981", "a cyclic file", command(0x1E, 1) },
    { "6982", "no current EF", command(0x06, 1) },
    { "6A00", "no such short identifier", command(0xF6, 1) },
    { "6A80", "one more than the value allows", command(0x26, too_much) },
    { "6A86", "other low bits in P1", command(0x24, 1) },
  }, 1, 9, #cases + 1, cases)
end

for _, purse in ipairs {
  { name = "INCREASE", ins = 0x32, secure_ins = 0x36, too_much = 0x1000000 - 1000 },
  { name = "DECREASE", ins = 0x30, secure_ins = 0x34, too_much = 1001 },
} do
  local function plain(p1, amount) return { 0x80, purse.ins, p1, "00 03", bytes.number(amount, 3), "00" } end
  S.command(purse.name, { good = plain(0x26, 1), writes = true, waiting = "6106" },
    with_purse_cases(purse.too_much, plain, {
      { "6700", "an amount of two bytes", { 0x80, purse.ins, "26 00 02 0001 00" } },
      { "6A86", "P2 other than 00", { 0x80, purse.ins, "26 01 03 000001 00" } },
    }))

  local function secure(p1, amount, kid)
    return function(terminal)
      local start = bytes(0x80, purse.secure_ins, p1, kid or F.PURSE, 0x0F, bytes.number(amount, 3))
      return bytes(start, des:encrypt_ecb(start ~ terminal:challenge()):sub(1, 4), F.wrong, "00")
    end
  end
  local function with_key(kid) return secure(0x26, 1, kid) end
  S.command("SECURE " .. purse.name, { good = with_key(F.PURSE), writes = true, waiting = "610A" },
    with_purse_cases(purse.too_much, secure, with_key_cases(F.PURSE, F.AUTH, with_key, {
      { "63C2", "another amount than the MAC's", function(terminal) return with_key()(terminal):with(8, 2) end },
      { "6700", "no MAC", after(S.challenging, { 0x80, purse.secure_ins, "26 05 03 000001 00" }) },
      { "6985", "no random number", { 0x80, purse.secure_ins, "26 05 0F", bytes.zeros(15), "00" } },
    })))
end
