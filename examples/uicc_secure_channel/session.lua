-- A secure channel, step by step: cardvm run examples/uicc_secure_channel/session.lua --card uicc
local uicc = require "uicc_secure_channel"

local terminal = uicc.terminal(card)
local endpoints, iccid = terminal:retrieve_endpoints()
print(("UICC %s has the endpoint %s"):format(iccid, endpoints[1].aid))

-- The endpoint takes nothing in the clear.
card:exchange("00 EE 01 AB 04"):expect("69 89")

local master = terminal:establish_master_sa()
local connection = terminal:establish_connection_sa(master)
local secure = terminal:start(connection, { cipher = "aes", integrity = "cmac", container_size = 40 })
print(("Test Data gave %s"):format(secure:send("00 EE 01 AB 04"):expect("90 00").data))

terminal:terminate(master):expect("90 00")
