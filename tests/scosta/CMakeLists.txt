add_test(NAME scosta.library COMMAND cardvm test ${CMAKE_CURRENT_SOURCE_DIR}/library.lua)

add_test(NAME example.scosta COMMAND python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/test_examples.py)
set_tests_properties(example.scosta PROPERTIES ENVIRONMENT CARDVM=$<TARGET_FILE:cardvm>)
