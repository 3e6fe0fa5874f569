cmake_minimum_required(VERSION 3.25)
project(terminal LANGUAGES CXX)

include(FetchContent)
set(CARDVM_APPLETS gscis CACHE STRING "")
FetchContent_Declare(cardvm GIT_REPOSITORY ${CARDVM_URL} GIT_TAG main)
FetchContent_MakeAvailable(cardvm)

add_executable(card_test card_test.cpp)
target_link_libraries(card_test PRIVATE cardvm::cardvm)
add_dependencies(card_test cardvm_applets)
