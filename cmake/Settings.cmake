# Compiler settings and output folders for cardvm's own targets.

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)

add_compile_options(-Wall -Wextra -Wpedantic -Wconversion -Wshadow -Wold-style-cast -Wnon-virtual-dtor
                    -Woverloaded-virtual -Wimplicit-fallthrough -fno-semantic-interposition -fno-plt)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    # With optimisation, GCC 12 warns falsely inside Boost's small_vector, std::string and std::optional.
    add_compile_options(-Wno-stringop-overread -Wno-stringop-overflow -Wno-array-bounds -Wno-restrict
                        -Wno-maybe-uninitialized)
    # In a unity build it takes each source file for a header.
    add_compile_options(-Wno-subobject-linkage)
    # With its usual budget, it runs out before it has inlined the small accessors that every command uses.
    add_compile_options(--param=inline-unit-growth=300)
endif()
if(CARDVM_WERROR)
    add_compile_options(-Werror)
endif()

# The build tree has the shape of an installation: the library finds modules and data from its own place in both.
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
set(CARDVM_MODULE_DIR ${PROJECT_BINARY_DIR}/lib/cardvm)
set(CARDVM_DATA_DIR ${PROJECT_BINARY_DIR}/share/cardvm)
file(MAKE_DIRECTORY ${CARDVM_MODULE_DIR} ${CARDVM_DATA_DIR}/cards)

# Sets `variable` to the sources in the given folders and under them.
function(cardvm_sources variable)
    list(TRANSFORM ARGN APPEND "/*.cpp" OUTPUT_VARIABLE patterns)
    file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${patterns})
    set(${variable} ${sources} PARENT_SCOPE)
endfunction()

# Adds each folder here that has a CMakeLists.txt.
function(cardvm_add_subdirectories)
    file(GLOB lists CONFIGURE_DEPENDS */CMakeLists.txt)
    foreach(list IN LISTS lists)
        cmake_path(GET list PARENT_PATH folder)
        add_subdirectory(${folder})
    endforeach()
endfunction()
