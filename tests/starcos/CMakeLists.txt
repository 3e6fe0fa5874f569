add_test(NAME example.starcos
         COMMAND cardvm run --card starcos-blank ${PROJECT_SOURCE_DIR}/examples/starcos/purse.lua)
set_tests_properties(example.starcos PROPERTIES
                     PASS_REGULAR_EXPRESSION "balance 5000.*paid 1250, balance 3750.*refused 4000, balance 3750")
