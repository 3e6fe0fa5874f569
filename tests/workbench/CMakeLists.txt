# End-to-end tests of traces, the shell, recordings, replay, captures and the HTML report.
find_package(Python3 REQUIRED COMPONENTS Interpreter)

cardvm_add_applet(vault vault.cpp)
set_target_properties(vault PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/cli)

file(GLOB files CONFIGURE_DEPENDS test_*.py)
foreach(file IN LISTS files)
    cmake_path(GET file STEM stem)
    string(REPLACE "test_" "workbench." name ${stem})
    add_test(NAME ${name} COMMAND Python3::Interpreter -B ${file})
    set_tests_properties(${name} PROPERTIES
        ENVIRONMENT "CARDVM_BUILD_DIR=${PROJECT_BINARY_DIR};PYTHONPATH=${PROJECT_SOURCE_DIR}/tests/cli")
endforeach()
