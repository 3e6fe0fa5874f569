# End-to-end tests of the program. They use an applet of their own, so they hold whatever the bundled cards do.
find_package(Python3 REQUIRED COMPONENTS Interpreter)

cardvm_add_applet(probe probe.cpp)
set_target_properties(probe PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/cli)

file(GLOB files CONFIGURE_DEPENDS test_*.py)
foreach(file IN LISTS files)
    cmake_path(GET file STEM stem)
    string(REPLACE "test_" "cli." name ${stem})
    add_test(NAME ${name} COMMAND Python3::Interpreter -B ${file})
    set_tests_properties(${name} PROPERTIES ENVIRONMENT CARDVM_BUILD_DIR=${PROJECT_BINARY_DIR})
endforeach()
