#include "formats/apdu_script.hpp"

#include <array>

#include "formats/limits.hpp"
#include "formats/scan.hpp"

namespace cardvm::tools {
namespace {

std::string_view take_line(std::string_view& text) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(text.size(), line.size() + 1));
    return line;
}

bool starts_apdutool_statement(std::string_view line) {
    static constexpr std::array keywords{"powerup", "powerdown", "output", "contacted", "contactless", "echo"};
    const std::string_view word{line.begin(), std::ranges::find_if_not(line, is_letter)};
    const std::string_view rest = skip_blanks(line.substr(word.size()));
    // In Lua the same words could be the names of variables.
    return std::ranges::any_of(keywords, [&](std::string_view keyword) { return is_word(word, keyword); }) &&
           (rest.empty() || rest.front() == ';' || rest.front() == '"' || is_letter(rest.front()));
}

/// No Lua statement starts with a digit, and none is a name such as `A0` without some punctuation after it.
bool starts_command(std::string_view line) {
    const std::string_view first = first_word(line).substr(0, first_word(line).find_first_of(":,\\"));
    return is_digit(line.front()) || (first.size() >= 2 && std::ranges::all_of(first, is_hex_digit) &&
                                      line.find_first_of("=(.{[\"'") == std::string_view::npos);
}

bool has_semicolon(std::string_view text) {
    while (!text.empty()) {
        if (without_comment(take_line(text)).find(';') != std::string_view::npos) {
            return true;
        }
    }
    return false;
}

}  // namespace

ScriptFormat script_format(std::string_view text) {
    bool hash_comments = false;
    std::size_t number = 0;
    for (std::string_view rest = text; !rest.empty(); ++number) {
        const std::string_view whole = skip_blanks(take_line(rest));
        const std::string_view line = without_comment(whole);
        if (line.empty()) {
            // Lua allows one such line, for `#!`.
            hash_comments = hash_comments || (number > 0 && !whole.empty());
        } else if (line.starts_with("//") || line.starts_with("/*") || starts_apdutool_statement(line)) {
            return ScriptFormat::apdutool;
        } else if (hash_comments || is_word(line, "reset") || is_word(line, "exit")) {
            return ScriptFormat::scriptor;
        } else if (starts_command(line)) {
            // A stray semicolon further down is a mistake in a scriptor file, and no reason to read hex as decimal.
            const bool may_go_on = line.find_first_of("xX") != std::string_view::npos ||
                                   (line.find_first_of("abcdefABCDEF") == std::string_view::npos);
            return has_semicolon(may_go_on ? text : line) ? ScriptFormat::apdutool : ScriptFormat::scriptor;
        } else {
            return ScriptFormat::lua;
        }
    }
    return hash_comments || (text.starts_with('#') && !text.starts_with("#!")) ? ScriptFormat::scriptor
                                                                               : ScriptFormat::lua;
}

void add_step(ApduScript& script, ScriptStep::Kind kind, const Location& location, std::string_view content) {
    if (script.size() == max_script_steps) {
        fail_at(location, message("a script can have at most ", max_script_steps, " steps"));
    }
    script.push_back({kind, location.line, std::string{content}});
}

}  // namespace cardvm::tools
