// Runs a scriptor or apdutool file on a card.
#pragma once

#include "formats/apdu_script.hpp"
#include "host/connection.hpp"
#include "host/trace.hpp"

namespace cardvm::tools {

/// Whether the script asks for the contactless interface before its first command.
[[nodiscard]] bool starts_contactless(const ApduScript& script);

/// Sends each command as it is written. `tracer` is silenced by `output off;`.
/// `warn` is told of the line at which the script asks for an interface that the card is not on.
void play_script(const ApduScript& script, Connection& card, Tracer& tracer, std::ostream& out,
                 const std::function<void(std::size_t line, std::string_view)>& warn);

}  // namespace cardvm::tools
