#include "session/apdu_script_player.hpp"

#include <ostream>

namespace cardvm::tools {

bool starts_contactless(const ApduScript& script) {
    using Kind = ScriptStep::Kind;
    bool contactless = false;
    for (auto step = script.begin(); step != script.end() && step->kind != Kind::command; ++step) {
        contactless = step->kind == Kind::contactless || (contactless && step->kind != Kind::contact);
    }
    return contactless;
}

void play_script(const ApduScript& script, Connection& card, Tracer& tracer, std::ostream& out,
                 const std::function<void(std::size_t line, std::string_view)>& warn) {
    using Kind = ScriptStep::Kind;
    for (const ScriptStep& step : script) {
        switch (step.kind) {
            case Kind::command: card.transmit(as_bytes(step.content)); break;
            case Kind::reset: card.reset(); break;
            // No command can come before the next reset, which does the switching off as well.
            case Kind::power_off: card.note("the power is switched off"); break;
            case Kind::echo: out << printable(step.content, Lines::many) << '\n' << std::flush; break;
            case Kind::output_on:
            case Kind::output_off: tracer.silence(step.kind == Kind::output_off); break;
            case Kind::contact:
            case Kind::contactless:
                if ((step.kind == Kind::contactless) != (card.protocol() == Protocol::tcl)) {
                    warn(step.line,
                         message("the interface does not change: the card runs ", to_string(card.protocol())));
                }
                break;
        }
    }
}

}  // namespace cardvm::tools
