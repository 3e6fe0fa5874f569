// What the lines of `cardvm shell` mean, wherever they come from.
#pragma once

#include <iosfwd>

#include "host/saved_card.hpp"
#include "lua/interpreter.hpp"
#include "shell/line_editor.hpp"

namespace cardvm::tools {

class Shell final : private Observer {
public:
    enum class Next : std::uint8_t { prompt, more, exit };

    Shell(Interpreter& interpreter, std::shared_ptr<Connection> card, std::ostream& out);

    /// Next::more means that the line began or continued a Lua statement. `location` is that of the line, if it is in
    /// a file. Throws Error, and can go on after one.
    Next execute(const std::string& line, const Location& location = {});
    /// Forgets an unfinished statement.
    void cancel() { unfinished_.clear(); }
    /// Whether the last line sent a PIN or a key.
    [[nodiscard]] bool used_secret() const { return used_secret_; }

    /// It names the selected applet.
    [[nodiscard]] std::string prompt() const;
    [[nodiscard]] Completions complete(std::string_view text);

private:
    /// A command by its name, in lower case with dashes.
    struct NamedCommand {
        std::string name;
        Byte cla;
        Byte ins;
    };

    void observe(const Event& event) override;
    [[nodiscard]] const AppletType* selected() const;
    [[nodiscard]] std::vector<NamedCommand> named_commands() const;
    [[nodiscard]] std::vector<std::string> applets() const;

    /// Says whether `word` is one of the shell's own, or a command's name.
    bool run_word(const std::string& word, std::string_view rest, const Location& location);
    void send(ByteView start, std::string_view text, const Location& location);
    bool select_applet(std::string_view name);
    void snapshot(std::string_view name);
    void restore(std::string_view name);
    void help() const;

    Interpreter& interpreter_;
    std::shared_ptr<Connection> card_;
    std::ostream& out_;
    std::map<std::string, SavedCard, std::less<>> snapshots_;
    std::string unfinished_;
    bool used_secret_ = false;
};

}  // namespace cardvm::tools
