# A program of its own, since it replaces operator new.
add_executable(test_heap heap_test.cpp)
target_link_libraries(test_heap PRIVATE cardvm::cardvm)
add_dependencies(test_heap cardvm_applets)
set_target_properties(test_heap PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
add_test(NAME unit.heap COMMAND test_heap)
