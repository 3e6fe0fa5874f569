# An instrumented library cannot be linked into the plain programs that these tests build, and is never shipped.
string(TOUPPER "${CMAKE_BUILD_TYPE}" configuration)
if(NOT CARDVM_INSTALL OR "${CMAKE_CXX_FLAGS} ${CMAKE_CXX_FLAGS_${configuration}}" MATCHES "sanitize|coverage|profile")
    return()
endif()

set(environment CARDVM_BUILD_DIR=${PROJECT_BINARY_DIR} CXX=${CMAKE_CXX_COMPILER} CMAKE_GENERATOR=${CMAKE_GENERATOR})
foreach(name installation package fetch_content)
    add_test(NAME sdk.${name} COMMAND python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/test_${name}.py)
    set_tests_properties(sdk.${name} PROPERTIES LABELS sdk ENVIRONMENT "${environment}")
endforeach()
# Both write the man page and the install manifest in the build folder.
set_tests_properties(sdk.installation sdk.package PROPERTIES RESOURCE_LOCK install_manifest)
