# The cardvm program, in layers that benchmarks and fuzzers can link too: cli -> runner -> lua -> host.

# cardvm_add_tool_library(<folder> <library>...) makes the static library cardvm_<folder>.
function(cardvm_add_tool_library folder)
    cardvm_sources(sources ${folder})
    add_library(cardvm_${folder} STATIC ${sources})
    target_include_directories(cardvm_${folder} PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
    target_link_libraries(cardvm_${folder} PUBLIC ${ARGN})
endfunction()

cardvm_add_tool_library(formats cardvm::cardvm)
cardvm_add_tool_library(decode cardvm::cardvm)
cardvm_add_tool_library(host cardvm_decode cardvm_transport cardvm::cardvm)
cardvm_add_tool_library(lua cardvm_host PkgConfig::Lua)
cardvm_add_tool_library(runner cardvm_lua)
cardvm_add_tool_library(session cardvm_host cardvm_formats)
cardvm_add_tool_library(replay cardvm_host cardvm_formats)
cardvm_add_tool_library(shell cardvm_lua cardvm_formats PkgConfig::Edit)
cardvm_add_tool_library(html cardvm_runner)
cardvm_add_tool_library(cli cardvm_html cardvm_session cardvm_replay cardvm_shell Boost::program_options Boost::json)

# The report's style sheet and script are compiled in.
file(READ html/report.css REPORT_STYLE)
file(READ html/report.js REPORT_SCRIPT)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS html/report.css html/report.js)
configure_file(html/assets.hpp.in generated/html/assets.hpp @ONLY)
target_include_directories(cardvm_html PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)

add_executable(cardvm main.cpp)
target_compile_definitions(cardvm PRIVATE CARDVM_VERSION="${PROJECT_VERSION}")
target_link_libraries(cardvm PRIVATE cardvm_cli)
add_dependencies(cardvm cardvm_applets)

if(CARDVM_BENCH)
    add_subdirectory(bench)
endif()
