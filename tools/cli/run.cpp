// `cardvm run`: a Lua session.
#include <unistd.h>

#include <iostream>

#include "cli/card_options.hpp"
#include "cli/subcommand.hpp"
#include "host/trace.hpp"
#include "lua/interpreter.hpp"

namespace cardvm::tools {
namespace {

/// So that a suite given to the wrong subcommand gets advice, and not "attempt to call a nil value".
constexpr std::string_view suite_advice = R"(
function suite() error("this is a suite: run it with 'cardvm test'", 2) end
test = suite)";

ExitStatus run_session(const Arguments& arguments) {
    const std::span<const std::string> operands{arguments.operands()};
    if (operands.empty()) {
        throw UsageError{"run needs a script"};
    }
    Tracer tracer{std::cout, Style::of(STDOUT_FILENO)};
    CardOpener opener = card_opener(arguments);
    CardRequest request = card_request(arguments);
    if (!arguments.has("quiet")) {
        request.observers.push_back(&tracer);
    }

    Interpreter interpreter{opener, request};
    interpreter.run_text(suite_advice, "cardvm");
    interpreter.set_card(opener.open(request));
    interpreter.set_arguments(operands.front(), operands.subspan(1));
    try {
        interpreter.run_file(operands.front());
    } catch (const ScriptError& error) {
        complain(error.what());
        return error.failed_check() ? ExitStatus::check_failed : ExitStatus::bad_input;
    }
    return ExitStatus::success;
}

}  // namespace

Subcommand run_subcommand() {
    return {
        .name = "run",
        .operands = "SCRIPT [ARG...]",
        .summary = "Run a Lua session, and show each exchange",
        .details =
            "The script finds the card in `card`, and its arguments in `arg`. Put -- before any that start "
            "with a dash.",
        .options = with_card_options({{"quiet", "", "Show only what the script prints"}}),
        .examples = {"cardvm run session.lua --card gscis", "cardvm run personalise.lua --card my.card --quiet 1234"},
        .run = run_session,
    };
}

}  // namespace cardvm::tools
