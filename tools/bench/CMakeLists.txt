find_package(benchmark REQUIRED)
pkg_check_modules(Cacard REQUIRED IMPORTED_TARGET libcacard)

# The floor under `cardvm`'s start-up: a program that loads the same libraries and does nothing.
add_executable(bench_empty empty/main.cpp)
target_link_options(bench_empty PRIVATE LINKER:--no-as-needed)
target_link_libraries(bench_empty PRIVATE cardvm_cli)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(bench ${sources})
target_link_libraries(bench PRIVATE cardvm_lua benchmark::benchmark PkgConfig::Botan PkgConfig::Cacard)
target_compile_definitions(bench PRIVATE BENCH_SESSIONS="${CMAKE_CURRENT_SOURCE_DIR}/sessions"
    BENCH_SCRATCH="${CMAKE_CURRENT_BINARY_DIR}/scratch" BENCH_PROGRAM="$<TARGET_FILE:cardvm>"
    BENCH_EMPTY_PROGRAM="$<TARGET_FILE:bench_empty>")
add_dependencies(bench cardvm bench_empty)
