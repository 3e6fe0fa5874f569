cardvm_add_program_test(manual test_manual.py)
