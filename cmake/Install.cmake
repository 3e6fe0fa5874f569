# What `cmake --install` puts where. The library finds modules and data from its own place, and everything finds the
# library through $ORIGIN. So the folders are fixed (always lib, never lib64), and an installation can be moved.
# The build tree uses the same paths: CMake's own would end in an empty entry, which means the current folder.

include(CMakePackageConfigHelpers)
set(package_dir lib/cmake/cardvm)

install(TARGETS cardvm_library EXPORT cardvm LIBRARY DESTINATION lib INCLUDES DESTINATION include)
install(DIRECTORY platform/include/ vm/include/ DESTINATION include)

get_target_property(applets cardvm_applets MANUALLY_ADDED_DEPENDENCIES)
if(applets)
    set_target_properties(${applets} PROPERTIES INSTALL_RPATH $ORIGIN/.. BUILD_WITH_INSTALL_RPATH ON)
    install(TARGETS ${applets} LIBRARY DESTINATION lib/cardvm)
    list(TRANSFORM applets REPLACE .+ applets/\\0/cards/*.yaml OUTPUT_VARIABLE patterns)
    file(GLOB cards ${patterns})
    install(FILES ${cards} DESTINATION share/cardvm/cards)
endif()

if(CARDVM_PROGRAM)
    set_target_properties(cardvm PROPERTIES EXPORT_NAME program
                          INSTALL_RPATH $ORIGIN/../lib BUILD_WITH_INSTALL_RPATH ON)
    install(TARGETS cardvm EXPORT cardvm RUNTIME DESTINATION bin)
    install(DIRECTORY scripts/lib scripts/suites scripts/types DESTINATION share/cardvm/scripts)
    install(FILES packaging/completion.bash DESTINATION share/bash-completion/completions RENAME cardvm)
    install(DIRECTORY docs/ DESTINATION share/doc/cardvm)
    install(DIRECTORY examples DESTINATION share/doc/cardvm REGEX "/examples/CMakeLists[.]txt$" EXCLUDE)

    set(manual ${PROJECT_BINARY_DIR}/cardvm.1)
    install(CODE "include([[${PROJECT_SOURCE_DIR}/packaging/Manual.cmake]])
                  cardvm_write_manual([[$<TARGET_FILE:cardvm>]] ${PROJECT_VERSION} [[${manual}]])")
    install(FILES ${manual} DESTINATION share/man/man1)
endif()

install(EXPORT cardvm NAMESPACE cardvm:: FILE cardvmTargets.cmake DESTINATION ${package_dir})
write_basic_package_version_file(cardvmConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES packaging/cardvmConfig.cmake cmake/CardvmApplet.cmake ${PROJECT_BINARY_DIR}/cardvmConfigVersion.cmake
        DESTINATION ${package_dir})

if(PROJECT_IS_TOP_LEVEL)
    include(packaging/Debian.cmake)
endif()
