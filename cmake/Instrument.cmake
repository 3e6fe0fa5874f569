# Edge counters for libFuzzer and line counters for llvm-cov, in the code that is fuzzed and measured. That code is
# optimised too, which makes fuzzing several times as fast. The rest is left quick to compile.

get_target_property(applets cardvm_applets MANUALLY_ADDED_DEPENDENCIES)
set(measured cardvm_platform cardvm_library cardvm_transport ${applets})

foreach(target IN LISTS measured ITEMS cardvm_formats cardvm_decode)
    target_compile_options(${target} PRIVATE -O1 -fsanitize=fuzzer-no-link)
endforeach()
foreach(target IN LISTS measured)
    # With %m, all processes add up their counts in one file for each library.
    target_compile_options(${target} PRIVATE -fprofile-instr-generate=${PROJECT_BINARY_DIR}/profiles/%m.profraw
                                             -fcoverage-mapping)
    target_link_options(${target} PUBLIC -fprofile-instr-generate)
endforeach()
