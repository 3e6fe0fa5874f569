set(example ${PROJECT_SOURCE_DIR}/examples/uicc_secure_channel)
add_test(NAME example.uicc_secure_channel.session COMMAND cardvm run ${example}/session.lua --card uicc)
add_test(NAME example.uicc_secure_channel.locker
         COMMAND cardvm test ${example}/locker_test.lua --tear --applet-path ${PROJECT_BINARY_DIR}/examples)
