cmake_minimum_required(VERSION 3.25)
project(purse LANGUAGES CXX)

if(NOT TARGET cardvm::cardvm)
    find_package(cardvm 1 REQUIRED)
endif()
cardvm_add_applet(purse purse.cpp)

enable_testing()
add_test(NAME purse COMMAND cardvm::program test --tear --applet-path $<TARGET_FILE_DIR:purse>
                            ${CMAKE_CURRENT_SOURCE_DIR}/purse_test.lua)
