#include "cli/subcommand.hpp"

int main(int argc, char** argv) {
    return static_cast<int>(cardvm::tools::run_program({argv + (argc > 0 ? 1 : 0), argv + argc}, CARDVM_VERSION));
}
