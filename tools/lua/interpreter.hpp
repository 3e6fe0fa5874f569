// A Lua interpreter with the interface of docs/lua.md.
//
//     CardOpener opener;
//     const CardRequest request{.source = "gscis"};
//     Interpreter interpreter{opener, request};
//     interpreter.set_card(opener.open(request));
//     interpreter.run_text("card:send('00 A4 02 0C 02 0001'):expect('9000')", "sample");
#pragma once

#include "lua/context.hpp"

struct lua_State;

namespace cardvm::tools {

/// A script ended with an error. The message has the file and line, and the calls that led there.
class ScriptError final : public Error {
public:
    ScriptError(const std::string& text, bool failed_check) : Error{text}, failed_check_{failed_check} {}
    /// Whether an expectation failed, as against the script being wrong.
    [[nodiscard]] bool failed_check() const { return failed_check_; }

private:
    bool failed_check_;
};

/// All that runs Lua code throws ScriptError.
class Interpreter {
public:
    /// The script's randomness follows `request`'s seed, and cards that it opens share its observers.
    Interpreter(CardOpener& opener, CardRequest request);
    Interpreter(const Interpreter&) = delete;
    Interpreter& operator=(const Interpreter&) = delete;
    ~Interpreter();

    /// Sets the global `card`.
    void set_card(std::shared_ptr<Connection> connection);
    /// Sets the global `arg`.
    void set_arguments(const std::string& script, std::span<const std::string> arguments);

    /// The file's folder becomes the one in which modules and profiles are looked for.
    void run_file(const std::filesystem::path& script);
    /// For a file whose text has been read, and which may be a pipe.
    void run_file(const std::filesystem::path& script, const std::string& text);
    /// `name` stands for the text in errors.
    void run_text(std::string_view text, const std::string& name);
    /// Runs code that uses Lua's C interface, which may raise errors of either language.
    void protect(const std::function<void(lua_State*)>& action);

    /// Starts afresh what a test must not inherit: the count of checks, the randomness, and the limits if any.
    void begin_activity(const std::optional<Limits>& limits = std::nullopt);
    /// Lifts the limits, and closes the cards that were opened since `begin_activity`.
    void end_activity();

    [[nodiscard]] lua::Context& context() { return context_; }

private:
    lua::Context context_;
    lua_State* state_;
};

}  // namespace cardvm::tools
