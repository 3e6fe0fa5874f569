-- Each status word of the commands that select, read, update and lock files.
local F = require "_fixture"
local S = require "_statuses"
local after = S.after

F.suite "status words of the file commands"

local function with_long_file(terminal) terminal:create_ef({ id = 9, size = 257, access = F.OPEN }):expect("9000") end

S.command("SELECT FILE", { good = "00 A4 00 00 02 0001" }, {
  { "6500", "a damaged EF header", after(S.damaging_header(F.BINARY), "00 A4 02 00 02 0001") },
  { "6500", "a damaged DF header", after(
    function(terminal) terminal:build { id = 0xDF02, aid = "02", open = true } end,
    S.damaging(S.sending "80 E0 02 00 02 DF02"), "00 A4 00 00 02 DF02") },
  { "6700", "an identifier of three bytes", "00 A4 00 00 03 3F0000" },
  { "6700", "no identifier", "00 A4 00 00 00" },
  { "6700", "an AID of nine bytes", "00 A4 04 00 09 D27600000501020304" },
  { "6A00", "no such EF", "00 A4 00 00 02 001E" },
  { "6A00", "no such DF", "00 A4 00 00 02 DF02" },
  { "6A00", "no such AID", "00 A4 04 00 08 D276000005010204" },
  { "6A00", "the start of an AID", "00 A4 04 00 05 D276000005" },
  { "6A00", "a DF's identifier as an EF's", "00 A4 02 00 02 DF01" },
  { "6A86", "selection by path", "00 A4 08 00 02 DF01" },
  { "6A86", "an option other than 00", "00 A4 00 0C 02 3F00" },
})

S.command("READ BINARY", { good = "00 B0 81 00 00", waiting = "6110" }, {
  { "6100", "more than the buffer holds", after(with_long_file, "00 B0 00 00 00") },
  { "6282", "the file ends first", "00 B0 81 0E 04" },
  { "6284", "a locked file", after(S.locking(F.BINARY), "00 B0 81 00 04") },
  { "6500", "a damaged header", after(S.damaging_header(F.BINARY), "00 B0 81 00 04") },
  { "6700", "data in the command", "00 B0 81 00 01 00" },
  { "6700", "an extended Le", "00 B0 81 00 00 0004" },
  { "6900", "the read condition fails", "00 B0 85 00 04" },
  { "6981", "a file of records", "00 B0 82 00 04" },
  { "6982", "no current EF", "00 B0 00 00 04" },
  { "6A00", "no such short identifier", "00 B0 9E 00 04" },
  { "6A86", "short identifier 0", "00 B0 80 00 04" },
  { "6A86", "reserved bits in P1", "00 B0 A1 00 04" },
  { "6B00", "an offset at the end", "00 B0 81 10 01" },
})

S.command("UPDATE BINARY", { good = "00 D6 81 00 02 AABB", writes = true }, {
  { "6284", "a locked file", after(S.locking(F.BINARY), "00 D6 81 00 01 AA") },
  { "6500", "a damaged header", after(S.damaging_header(F.BINARY), "00 D6 81 00 01 AA") },
  { "6700", "no data", "00 D6 81 00 00" },
  { "6700", "data that runs past the end", "00 D6 81 0F 02 AABB" },
  { "6900", "the write condition fails", "00 D6 85 00 01 AA" },
  { "6981", "a file of records", "00 D6 83 00 01 AA" },
  { "6982", "no current EF", "00 D6 00 00 01 AA" },
  { "6A00", "no such short identifier", "00 D6 9E 00 01 AA" },
  { "6A86", "reserved bits in P1", "00 D6 C1 00 01 AA" },
  { "6B00", "an offset at the end", "00 D6 81 10 01 AA" },
})

S.command("READ RECORD", { good = "00 B2 01 14 00", waiting = "6104" }, {
  { "6284", "a locked file", after(S.locking(F.LINEAR), "00 B2 01 14 04") },
  { "6500", "a damaged header", after(S.damaging_header(F.LINEAR), "00 B2 01 14 04") },
  { "6500", "a damaged element of a compute file", after(S.damaging_value, "00 B2 01 24 05") },
  { "6700", "more than the record", "00 B2 01 14 05" },
  { "6700", "data in the command", "00 B2 01 14 01 00" },
  { "6900", "the read condition fails", "00 B2 01 34 04" },
  { "6981", "a transparent file", "00 B2 01 0C 04" },
  { "6982", "no current EF", "00 B2 01 04 04" },
  { "6A00", "no such short identifier", "00 B2 01 F4 04" },
  { "6A00", "no such record", "00 B2 04 14 04" },
  { "6A86", "record 0", "00 B2 00 14 04" },
  { "6A86", "record FF", "00 B2 FF 14 04" },
  { "6A86", "the next record", "00 B2 01 12 04" },
})

S.command("UPDATE RECORD", { good = "00 DC 01 14 04 01020304", writes = true }, {
  { "6284", "a locked file", after(S.locking(F.LINEAR), "00 DC 01 14 04 01020304") },
  { "6500", "a damaged header", after(S.damaging_header(F.CYCLIC), "00 DC 00 1E 04 01020304") },
  { "6700", "a part of a record", "00 DC 01 14 03 010203" },
  { "6700", "more than an element", "00 DC 00 1E 05 0102030405" },
  { "6700", "no data", "00 DC 01 14 00" },
  { "6900", "the write condition fails", "00 DC 01 34 04 01020304" },
  { "6981", "a transparent file", "00 DC 01 0C 04 01020304" },
  { "6981", "overwriting in a compute file", "00 DC 01 24 05 0000000000" },
  { "6981", "appending to a compute file", "00 DC 00 26 05 0000000000" },
  { "6981", "overwriting in a cyclic file", "00 DC 01 1C 04 01020304" },
  { "6981", "appending to a linear file", "00 DC 00 16 04 01020304" },
  { "6982", "no current EF", "00 DC 01 04 04 01020304" },
  { "6A00", "no such short identifier", "00 DC 01 F4 04 01020304" },
  { "6A00", "no such record", "00 DC 04 14 04 01020304" },
  { "6A86", "record 0 of a linear file", "00 DC 00 14 04 01020304" },
  { "6A86", "a number for an appended element", "00 DC 01 1E 04 01020304" },
  { "6A86", "an unknown mode", "00 DC 01 15 04 01020304" },
})

S.command("LOCK FILE", { good = "80 76 03 FF 02 0001", writes = true }, {
  { "6284", "a file that is locked already", after(S.locking(F.BINARY), "80 76 03 FF 02 0001") },
  { "6500", "a damaged header", after(S.damaging_header(F.BINARY), "80 76 03 FF 02 0001") },
  { "6700", "an identifier of one byte", "80 76 03 FF 01 01" },
  { "6900", "the lock condition fails", "80 76 03 FF 02 0005" },
  { "6900", "the unlock condition fails", "80 76 03 00 02 0005" },
  { "6A00", "no such EF", "80 76 03 FF 02 001E" },
  { "6A00", "a DF", "80 76 03 FF 02 DF01" },
  { "6A00", "the MF", "80 76 03 FF 02 3F00" },
  { "6A86", "P1 other than 03", "80 76 00 FF 02 0001" },
  { "6A86", "neither lock nor unlock", "80 76 03 01 02 0001" },
})
