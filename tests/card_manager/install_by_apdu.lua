-- Installs the applet whose AID is arg[1] under the AID arg[2].
require("card_manager").open(card):install { applet = arg[1], aid = arg[2] }:expect("90 00")
