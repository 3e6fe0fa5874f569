// A module as a much later SDK might build it.
extern "C" unsigned cardvm_sdk_version() { return 999; }
