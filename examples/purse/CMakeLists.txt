cmake_minimum_required(VERSION 3.25)
project(purse LANGUAGES CXX)

if(NOT TARGET cardvm::cardvm)
    find_package(cardvm REQUIRED)
endif()
cardvm_add_applet(purse purse.cpp)
