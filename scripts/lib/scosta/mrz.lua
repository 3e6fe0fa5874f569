-- The machine-readable zone of a travel document (ICAO Doc 9303 parts 3 to 6).
local mrz = {}

---@class scosta.Mrz
---@field text string its lines joined
---@field surname string
---@field given_names string
---@field number string
---@field nationality string
---@field birth string YYMMDD
---@field expiry string YYMMDD
---@field information string what basic access control makes its keys from

-- Where the fields start in the joined lines, by their length: TD3, TD2 and TD1.
local LAYOUTS = {
  [88] = { name = { 6, 44 }, number = 45, nationality = 55, birth = 58, expiry = 66 },
  [72] = { name = { 6, 36 }, number = 37, nationality = 47, birth = 50, expiry = 58, optional = { 65, 71 } },
  [90] = { name = { 61, 90 }, number = 6, nationality = 46, birth = 31, expiry = 39, optional = { 16, 30 } },
}
local WEIGHTS = { 7, 3, 1 }

---@param field string
---@return string
function mrz.check_digit(field)
  local sum = 0
  for index = 1, #field do
    sum = sum + (tonumber(field:sub(index, index), 36) or 0) * WEIGHTS[(index - 1) % 3 + 1]
  end
  return tostring(sum % 10)
end

---The number, the date of birth and the date of expiry, each with its check digit.
---@param number string
---@param birth string
---@param expiry string
---@return string
function mrz.information(number, birth, expiry)
  if not number:match "^[%u%d<]+$" then
    error(("a document number has capitals and digits only; found '%s'"):format(number), 0)
  end
  local text = ""
  for index, field in ipairs { number .. ("<"):rep(9 - #number), birth, expiry } do
    if index > 1 and (#field ~= 6 or field:find "[^%d<]") then
      error(("a date is written YYMMDD; found '%s'"):format(field), 0)
    end
    text = text .. field .. mrz.check_digit(field)
  end
  return text
end

local function checked(what, field_and_digit)
  local field, digit = field_and_digit:sub(1, -2), field_and_digit:sub(-1)
  local expected = mrz.check_digit(field)
  if digit ~= expected then
    error(("the check digit of the %s %s should be %s, and is %s"):format(what, field, expected, digit), 0)
  end
  return field
end

local function words(field)
  return (field:gsub("<+$", ""):gsub("<+", " "))
end

---Raises an error that names what is wrong.
---@param lines string with or without white space between the lines
---@return scosta.Mrz
function mrz.parse(lines)
  local text = lines:gsub("%s", "")
  local stray = text:find "[^%u%d<]"
  if stray then
    error(("an MRZ has capitals, digits and < only, but character %d is none of these"):format(stray), 0)
  end
  local layout = LAYOUTS[#text] or error(("an MRZ has 88, 72 or 90 characters; found %d"):format(#text), 0)

  local number = text:sub(layout.number, layout.number + 9)
  if layout.optional and number:sub(-1) == "<" then
    -- A number of more than nine characters goes on in the optional data.
    number = number:sub(1, 9) .. text:sub(table.unpack(layout.optional)):match "^[^<]*"
  end
  number = checked("document number", number)
  local birth = checked("date of birth", text:sub(layout.birth, layout.birth + 6))
  local expiry = checked("date of expiry", text:sub(layout.expiry, layout.expiry + 6))
  local surname, given_names = (text:sub(table.unpack(layout.name)) .. "<<"):match "^(.-)<<(.*)$"
  return {
    text = text,
    surname = words(surname),
    given_names = words(given_names),
    number = words(number),
    nationality = words(text:sub(layout.nationality, layout.nationality + 2)),
    birth = birth,
    expiry = expiry,
    information = mrz.information(number, birth, expiry),
  }
end

return mrz
