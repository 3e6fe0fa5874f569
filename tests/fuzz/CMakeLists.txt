# docs/testing.md says how these are used. Every build replays the kept inputs; only Clang has libFuzzer.
cardvm_sources(sources targets)
add_library(fuzz_targets STATIC ${sources})
target_include_directories(fuzz_targets PUBLIC targets PRIVATE ${PROJECT_SOURCE_DIR}/vm)
target_link_libraries(fuzz_targets PUBLIC cardvm_formats cardvm_decode cardvm_transport)
add_dependencies(fuzz_targets cardvm_applets)
# Unoptimised, reading a session would take longer than playing it.
target_compile_options(fuzz_targets PRIVATE $<IF:$<BOOL:${CARDVM_INSTRUMENT}>,-O1,-O0>)

set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
add_executable(fuzz_replay programs/replay.cpp)
target_link_libraries(fuzz_replay PRIVATE fuzz_targets)
add_test(NAME fuzz.regressions COMMAND fuzz_replay ${CMAKE_CURRENT_SOURCE_DIR}/regressions)

if(CMAKE_CXX_COMPILER_ID STREQUAL "Clang")
    add_executable(fuzzer EXCLUDE_FROM_ALL programs/fuzzer.cpp programs/mutator.cpp)
    target_link_libraries(fuzzer PRIVATE fuzz_targets)
    target_link_options(fuzzer PRIVATE -fsanitize=fuzzer)

    add_executable(fuzz_seeds EXCLUDE_FROM_ALL programs/seeds.cpp)
    target_link_libraries(fuzz_seeds PRIVATE fuzz_targets cardvm_runner)
endif()
