cardvm_add_applet(parameter_echo parameter_echo.cpp)
set_target_properties(parameter_echo PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
add_test(NAME card_manager.parameters
         COMMAND cardvm test --tear --applet-path ${CMAKE_CURRENT_BINARY_DIR} ${CMAKE_CURRENT_SOURCE_DIR}/parameters.lua)
add_test(NAME card_manager.host_side
         COMMAND cardvm test ${CMAKE_CURRENT_SOURCE_DIR}/settings.lua ${CMAKE_CURRENT_SOURCE_DIR}/garbage.lua)
add_test(NAME example.demo COMMAND cardvm run ${PROJECT_SOURCE_DIR}/examples/demo.lua)

add_test(NAME card_manager.hosted_suites COMMAND python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/test_hosted_suites.py)
set_tests_properties(card_manager.hosted_suites PROPERTIES ENVIRONMENT CARDVM=$<TARGET_FILE:cardvm>)
