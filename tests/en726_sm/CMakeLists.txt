foreach(example payment reload new_keys)
    add_test(NAME example.en726_sm.${example}
             COMMAND cardvm run --card en726-sm ${PROJECT_SOURCE_DIR}/examples/en726_sm/${example}.lua)
endforeach()
