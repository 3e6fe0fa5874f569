cardvm_add_tests(platform)
target_include_directories(test_platform PRIVATE ${PROJECT_SOURCE_DIR}/platform)
