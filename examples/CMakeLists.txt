# Example applets are built beside the bundled ones, not among them: tests name this folder with --applet-path.
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/examples)
cardvm_add_subdirectories()

add_custom_target(cardvm_examples)
get_directory_property(folders SUBDIRECTORIES)
foreach(folder IN LISTS folders)
    get_directory_property(targets DIRECTORY ${folder} BUILDSYSTEM_TARGETS)
    add_dependencies(cardvm_examples ${targets})
endforeach()
