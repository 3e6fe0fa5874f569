# The purse's twin: the same source without the two lines of its transaction. Power cuts catch it.
set(original ${CMAKE_CURRENT_SOURCE_DIR}/../purse/purse.cpp)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${original})
file(READ ${original} source)
string(REGEX REPLACE " *(Transaction transaction{memory_}|transaction.commit\\(\\));\n" "" source "${source}")
string(REPLACE "\"purse\"" "\"careless_purse\"" source "${source}")
string(REPLACE "F043564D1001" "F043564D1101" source "${source}")
file(CONFIGURE OUTPUT careless_purse.cpp CONTENT "${source}" @ONLY)
cardvm_add_applet(careless_purse ${CMAKE_CURRENT_BINARY_DIR}/careless_purse.cpp)
