# find_package(cardvm) gives the targets cardvm::cardvm and cardvm::program, and the function cardvm_add_applet().

include(CMakeFindDependencyMacro)
find_dependency(Boost 1.81 CONFIG)

include(${CMAKE_CURRENT_LIST_DIR}/cardvmTargets.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/CardvmApplet.cmake)
