cardvm_add_tests(transport cardvm_transport)

add_test(NAME transport.lua COMMAND cardvm test ${CMAKE_CURRENT_SOURCE_DIR}/frames.lua)
add_test(NAME transport.trace_frames COMMAND cardvm apdu --card gscis --protocol t0 --trace-frames 00A4020C020001)
set_tests_properties(transport.trace_frames PROPERTIES
    PASS_REGULAR_EXPRESSION ">> 00 A4 02 0C 02  # header\n<< A4  # ACK\n>> 00 01  # data\n<< 90 00  # status\n")
