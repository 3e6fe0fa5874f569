# What `make threads` runs under the thread sanitizer. Other builds run the same as parts of other tests.
if(CMAKE_CXX_FLAGS_DEBUG MATCHES "sanitize=thread")
    add_test(NAME threads.cards COMMAND test_vm "*many threads*" --warn NoTests)
    add_test(NAME threads.jobs COMMAND cardvm test --jobs 4 ${PROJECT_SOURCE_DIR}/scripts/suites/gscis
                                       ${PROJECT_SOURCE_DIR}/scripts/suites/uicc_secure_channel)
endif()
