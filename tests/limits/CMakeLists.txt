# A sanitizer reserves terabytes of addresses, and so cannot run under the cap on memory.
if(NOT CMAKE_CXX_FLAGS_DEBUG MATCHES "sanitize")
    add_test(NAME limits COMMAND python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/test_limits.py)
    set_tests_properties(limits PROPERTIES
        ENVIRONMENT "CARDVM_BUILD_DIR=${PROJECT_BINARY_DIR};PYTHONPATH=${PROJECT_SOURCE_DIR}/tests/cli")
endif()
