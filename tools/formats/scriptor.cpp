// A command a line in hex, `#` comments, a trailing `\` to continue, `reset` and `exit`.
#include "formats/apdu_script.hpp"
#include "formats/limits.hpp"
#include "formats/scan.hpp"

namespace cardvm::tools {

ApduScript read_scriptor(LineReader& lines) {
    ApduScript script;
    Bytes command;
    std::optional<Location> start;
    std::string line;
    while (lines.next(line)) {
        std::string_view text = without_comment(line);
        if (text.empty()) {
            continue;
        }
        const Location location = lines.location(column_of(text, line));
        if (is_word(text, "exit")) {
            break;
        }
        if (!start && is_word(text, "reset")) {
            add_step(script, ScriptStep::Kind::reset, location);
            continue;
        }

        const bool continued = text.ends_with('\\');
        text.remove_suffix(continued ? 1 : 0);
        const Location first = start.value_or(location);
        if (command.append(hex_at(text, location)).size() > max_command_size) {
            fail_at(first, message("a command can have at most ", max_command_size, " bytes"));
        }
        if (continued) {
            start = first;
            continue;
        }
        if (command.size() < Command::Header{}.size()) {
            fail_at(first, message("a command starts with the 4 bytes CLA INS P1 P2, but this has ", command.size()));
        }
        add_step(script, ScriptStep::Kind::command, first, as_text(command));
        command.clear();
        start.reset();
    }
    if (start) {
        fail_at(*start, "this command ends in '\\', but nothing continues it");
    }
    return script;
}

}  // namespace cardvm::tools
