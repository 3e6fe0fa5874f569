# The cardvm program, in layers that benchmarks and fuzzers can link too: cli -> runner -> lua -> host.

# cardvm_add_tool_library(<folder> <library>...) makes the static library cardvm_<folder>.
function(cardvm_add_tool_library folder)
    cardvm_sources(sources ${folder})
    add_library(cardvm_${folder} STATIC ${sources})
    target_include_directories(cardvm_${folder} PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
    target_link_libraries(cardvm_${folder} PUBLIC ${ARGN})
endfunction()

cardvm_add_tool_library(host cardvm_transport cardvm::cardvm)
cardvm_add_tool_library(lua cardvm_host PkgConfig::Lua)
cardvm_add_tool_library(runner cardvm_lua)
cardvm_add_tool_library(cli cardvm_runner Boost::program_options Boost::json)

add_executable(cardvm main.cpp)
target_compile_definitions(cardvm PRIVATE CARDVM_VERSION="${PROJECT_VERSION}")
target_link_libraries(cardvm PRIVATE cardvm_cli)
add_dependencies(cardvm cardvm_applets)
