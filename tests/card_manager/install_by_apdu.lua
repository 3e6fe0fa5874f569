-- Deletes every application, and installs the applet whose AID is arg[1] under the AID arg[2].
local session = require("card_manager").open(card)
for _, application in ipairs(session:list()) do
  session:delete(application.aid):expect("90 00")
end
session:install { applet = arg[1], aid = arg[2] }:expect("90 00")
