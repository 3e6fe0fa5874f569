cardvm_sources(sources .)
add_library(cardvm_platform OBJECT ${sources})
target_include_directories(cardvm_platform PUBLIC include PRIVATE .)
target_link_libraries(cardvm_platform PUBLIC Boost::headers PRIVATE PkgConfig::Botan SQLite::SQLite3 Threads::Threads)
