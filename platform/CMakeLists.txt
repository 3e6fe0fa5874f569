cardvm_sources(sources .)
list(FILTER sources EXCLUDE REGEX "/transport/(framing|pcsc)/[^/]+$")

add_library(cardvm_platform OBJECT ${sources})
target_include_directories(cardvm_platform PUBLIC include PRIVATE .)
target_link_libraries(cardvm_platform PUBLIC Boost::headers PRIVATE PkgConfig::Botan SQLite::SQLite3 Threads::Threads)

# The framings, vpcd and PC/SC readers. They are no part of libcardvm, which so needs neither sockets nor pcsc-lite.
# A program that links them links libcardvm too.
if(CARDVM_PROGRAM)
    cardvm_sources(sources transport/framing transport/pcsc)
    add_library(cardvm_transport STATIC ${sources})
    target_include_directories(cardvm_transport PUBLIC include .)
    target_link_libraries(cardvm_transport PUBLIC Boost::headers PRIVATE PkgConfig::Pcsc Threads::Threads)
endif()
