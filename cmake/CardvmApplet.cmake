# cardvm_add_applet(<name> <source>...)
#
# Builds the applet module <name>.so, where <name> is the one in the applet's manifest.
function(cardvm_add_applet name)
    add_library(${name} MODULE ${ARGN})
    target_link_libraries(${name} PRIVATE cardvm::cardvm)
    set_target_properties(${name} PROPERTIES PREFIX "" SUFFIX ".so" CXX_VISIBILITY_PRESET hidden)
endfunction()
