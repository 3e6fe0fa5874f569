cmake_minimum_required(VERSION 3.25)
project(cardvm VERSION 1.0.0 DESCRIPTION "A Java Card-style smart-card runtime" LANGUAGES CXX)

option(CARDVM_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(CARDVM_WERROR "Treat warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()

include(cmake/Settings.cmake)
include(cmake/Dependencies.cmake)
include(cmake/CardvmApplet.cmake)

add_subdirectory(platform)
add_subdirectory(vm)
add_subdirectory(applets)
add_subdirectory(tools)
add_subdirectory(scripts)

if(CARDVM_TESTS)
    enable_testing()
    add_subdirectory(examples)
    add_subdirectory(tests)
endif()
