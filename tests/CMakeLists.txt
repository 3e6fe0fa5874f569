find_package(Catch2 REQUIRED)

# Catch2's main is slow to compile and never worth optimising or instrumenting.
add_library(cardvm_test_support STATIC support/main.cpp)
target_compile_options(cardvm_test_support PRIVATE -O0 -g0 -fno-sanitize=all)
target_include_directories(cardvm_test_support PUBLIC .)
target_link_libraries(cardvm_test_support PUBLIC cardvm::cardvm Catch2::Catch2 Threads::Threads)
target_compile_definitions(cardvm_test_support INTERFACE
    CARDVM_SOURCE_DIR="${PROJECT_SOURCE_DIR}" CARDVM_BUILD_DIR="${PROJECT_BINARY_DIR}")

# cardvm_add_tests(<name> [<library>...]) makes a Catch2 program of the sources in the calling folder.
function(cardvm_add_tests name)
    file(GLOB sources CONFIGURE_DEPENDS *.cpp)
    add_executable(test_${name} ${sources})
    target_compile_options(test_${name} PRIVATE -O0)
    target_link_libraries(test_${name} PRIVATE cardvm_test_support ${ARGN})
    add_dependencies(test_${name} cardvm_applets)
    set_target_properties(test_${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
    add_test(NAME unit.${name} COMMAND test_${name})
endfunction()

# cardvm_add_program_test(<name> <file>) runs a Python unittest file that can import cli/harness.py.
function(cardvm_add_program_test name file)
    cmake_path(ABSOLUTE_PATH file)
    add_test(NAME ${name} COMMAND python3 -B ${file})
    set_tests_properties(${name} PROPERTIES
        ENVIRONMENT "CARDVM_BUILD_DIR=${PROJECT_BINARY_DIR};PYTHONPATH=${PROJECT_SOURCE_DIR}/tests/cli")
endfunction()

cardvm_add_subdirectories()
