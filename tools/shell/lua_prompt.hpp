// What a prompt needs of Lua: values printed, unfinished statements known, names listed, and Ctrl-C obeyed.
#pragma once

#include <csignal>
#include <iosfwd>

#include "lua/interpreter.hpp"

namespace cardvm::tools {

/// While it lasts, Ctrl-C stops the Lua code that `evaluate` runs, and does not end the program.
class InterruptHandler {
public:
    InterruptHandler();
    InterruptHandler(const InterruptHandler&) = delete;
    InterruptHandler& operator=(const InterruptHandler&) = delete;
    ~InterruptHandler();

private:
    struct sigaction previous_ {};
};

/// Runs a statement, or an expression whose values it prints. Gives false if the text is only the start of one.
/// Throws ScriptError.
bool evaluate(Interpreter& interpreter, std::string_view text, std::ostream& out);

/// The global names, or with a `path` such as `crypto` or `card`, that value's fields or methods.
[[nodiscard]] std::vector<std::string> lua_names(Interpreter& interpreter, std::string_view path);

}  // namespace cardvm::tools
