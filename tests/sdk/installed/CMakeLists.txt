cmake_minimum_required(VERSION 3.25)
project(terminal LANGUAGES CXX)

find_package(cardvm 1 REQUIRED)

add_executable(card_test card_test.cpp)
target_link_libraries(card_test PRIVATE cardvm::cardvm)
