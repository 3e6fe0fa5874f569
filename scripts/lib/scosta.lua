-- The terminal's side of SCOSTA-CL 1.2, and so of ISO/IEC 7816-4, -8 and -9.
-- Wherever a card is wanted, a secure-messaging session will do.
local authentication = require "scosta.authentication"
local files = require "scosta.files"

return {
  commands = require "scosta.commands",
  fcp = require "scosta.fcp",
  security = require "scosta.security",
  secure = require("scosta.secure_messaging").open,
  read_file = files.read,
  write_file = files.write,
  derive_key = authentication.derive_key,
  external_authenticate = authentication.external,
  establish_keys = authentication.establish_keys,
}
