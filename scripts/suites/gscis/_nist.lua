-- What the GSC-IS suites share: the constants of the scenarios' appendix A, and variants of the card.
local nist = {
  EF1 = "0001", EF2 = "0002", EF3 = "0003", EF4 = "0004", DF = "0101", CCC = "DB00",
  BAD_DF = "FE01", BAD_EF = "FE02",
  BAD_PIN = "0000000000000000",
  CHALLENGE = "0102030405060708",
  DIGEST = "0807060504030201",
  KEY_REFERENCE = "84 01 01 91 00",
  EF1_DATA = "0104 01010101 0204 02020202 0304 03030303 0404 04040404",
}

--- Declares a suite on the NIST card.
function nist.suite(name, safe)
  suite { name = name, card = "gscis", applet = "gscis", standard = "NIST GSC-IS 2.1", safe = safe }
end

--- Test options for a card whose file at `path`, under the MF, has other settings.
function nist.with_file(path, settings)
  for index = #path, 1, -1 do
    settings = { files = { [path[index]] = settings } }
  end
  return { settings = settings }
end

function nist.with_key(reference, settings)
  return { settings = { keys = { [tostring(reference)] = settings } } }
end

nist.RECORD_FILE = "0005"
nist.with_record_file = nist.with_file({ nist.RECORD_FILE }, { update = "always", records = { "0104 01010101" } })

return nist
