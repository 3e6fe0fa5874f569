-- Reads an e-passport, given its number, the holder's date of birth and its date of expiry (YYMMDD).
--
--   cardvm run --card passport examples/scosta/read_passport.lua L898902C 690806 940623
local mrz = require "scosta.mrz"
local passport = require "scosta.passport"

if #arg ~= 3 then
  error("give the document's number, the date of birth and the date of expiry, as in L898902C 690806 940623", 0)
end

local session, response = passport.open(card, mrz.information(arg[1], arg[2], arg[3]))
if not session then
  error(("the passport answers %04X to basic access control: check the number and the dates"):format(response.sw), 0)
end

local document = passport.read_mrz(session)
local portrait = passport.read(session, passport.DG2)
print(("Name         %s, %s"):format(document.surname, document.given_names))
print(("Nationality  %s"):format(document.nationality))
print(("Document     %s, expires %s"):format(document.number, document.expiry))
print(("Portrait     %d bytes in DG2"):format(#portrait))
