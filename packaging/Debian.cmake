# `cpack` in the build folder makes cardvm_<version>_<architecture>.deb.

set(CPACK_GENERATOR DEB)
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The cardvm maintainers")
set(CPACK_PACKAGE_DESCRIPTION
    "A smart card in software: the cardvm program, its applets, Lua libraries and\ntest suites, and the C++ SDK.")

set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION devel)
# dpkg-shlibdeps reads the libraries from the binaries. It cannot see that the SDK's headers include Boost's.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS libboost${Boost_VERSION_MAJOR}.${Boost_VERSION_MINOR}-dev)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "cmake, g++, pcscd, vsmartcard-vpcd")

include(CPack)
