add_test(NAME gscis.card COMMAND cardvm test --tear ${CMAKE_CURRENT_SOURCE_DIR}/card.lua)
cardvm_add_program_test(gscis.program test_gscis.py)
