# libcardvm: the runtime and the platform under it. Its users see the two include/ folders and nothing else.
cardvm_sources(sources .)
add_library(cardvm_library SHARED ${sources})
add_library(cardvm::cardvm ALIAS cardvm_library)
set_target_properties(cardvm_library PROPERTIES OUTPUT_NAME cardvm EXPORT_NAME cardvm SOVERSION ${PROJECT_VERSION_MAJOR})
target_compile_features(cardvm_library PUBLIC cxx_std_20)
target_include_directories(cardvm_library
    PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include> $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/platform/include>
    PRIVATE . ${PROJECT_SOURCE_DIR}/platform)
target_link_libraries(cardvm_library PUBLIC Boost::headers PRIVATE cardvm_platform yaml-cpp ${CMAKE_DL_LIBS})
target_link_options(cardvm_library PRIVATE LINKER:-Bsymbolic-functions)
