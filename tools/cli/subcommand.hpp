// The program's subcommands. Each has a file of its own, and a row in the table in program.cpp.
#pragma once

#include "cli/arguments.hpp"

namespace cardvm::tools {

enum class ExitStatus : std::uint8_t { success = 0, check_failed = 1, bad_input = 2 };

struct Subcommand {
    std::string_view name;
    /// What follows the name in the usage line. If it is empty, operands are refused.
    std::string_view operands;
    std::string_view summary;
    /// More for its `--help`, in lines of up to 100 columns.
    std::string_view details{};
    std::vector<Option> options{};
    std::vector<std::string_view> examples{};
    /// An exception that it throws is shown, and ends the program with ExitStatus::bad_input.
    ExitStatus (*run)(const Arguments&) = nullptr;
};

Subcommand run_subcommand();
Subcommand test_subcommand();
Subcommand apdu_subcommand();
Subcommand shell_subcommand();
Subcommand replay_subcommand();
Subcommand decode_subcommand();
Subcommand new_subcommand();
Subcommand inspect_subcommand();
Subcommand list_subcommand();
Subcommand serve_subcommand();

/// Writes a line to standard error, in the program's name.
void complain(std::string_view text);

/// The whole program. `words` are its arguments, without its own name.
[[nodiscard]] ExitStatus run_program(std::vector<std::string> words, std::string_view version);

}  // namespace cardvm::tools
