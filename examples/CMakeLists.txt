# Example applets are built beside the bundled ones, not among them: tests name this folder with --applet-path.
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/examples)
cardvm_add_subdirectories()
