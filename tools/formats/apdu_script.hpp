// Scripts of plain commands: those of pcsc-tools' scriptor, and of the Java Card kit's apdutool.
#pragma once

#include <cardvm/text.hpp>
#include <vector>

namespace cardvm::tools {

enum class ScriptFormat : std::uint8_t { lua, scriptor, apdutool };

struct ScriptStep {
    enum class Kind : std::uint8_t { command, reset, power_off, echo, output_on, output_off, contact, contactless };

    Kind kind = Kind::command;
    std::size_t line = 0;
    /// The command's bytes, or the text to echo.
    std::string content;
};
using ApduScript = std::vector<ScriptStep>;

/// Goes by the first line that says something. What is not clearly one of the others is Lua.
[[nodiscard]] ScriptFormat script_format(std::string_view text);

/// Each reads the whole script, so that a mistake in its last line is found before its first command is sent.
/// They throw an Error that names the file, the line and the column.
[[nodiscard]] ApduScript read_scriptor(LineReader& lines);
[[nodiscard]] ApduScript read_apdutool(LineReader& lines);

/// For the readers: adds a step within max_script_steps.
void add_step(ApduScript& script, ScriptStep::Kind kind, const Location& location, std::string_view content = {});

}  // namespace cardvm::tools
