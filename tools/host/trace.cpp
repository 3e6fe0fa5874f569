#include "host/trace.hpp"

#include <cardvm/applet.hpp>
#include <ostream>

namespace cardvm::tools {
namespace {

std::string_view instruction_name(ByteView command, const AppletType* applet) {
    if (command.size() < 2) {
        return {};
    }
    const Class cla{command[0]};
    if (const CommandInfo* info = applet == nullptr ? nullptr : find_command(applet->commands, cla, command[1])) {
        return info->name;
    }
    switch (command[1]) {
        case iso::select: return "SELECT";
        case iso::get_response: return "GET RESPONSE";
        case iso::manage_channel: return cla.interindustry() ? "MANAGE CHANNEL" : "";
        default: return {};
    }
}

std::string trace_line(std::string_view text, std::string_view comment, const Event& event, const Style& style) {
    const std::string card = event.card == 1 ? "" : message("card ", event.card, comment.empty() ? "" : ": ");
    if (card.empty() && comment.empty()) {
        return message(text, '\n');
    }
    return message(text, text.empty() ? "" : "  ", style.paint(Colour::faint, message("# ", card, comment)), '\n');
}

std::string command_line(const Event& event, const Style& style) {
    return trace_line("> " + style.paint(Colour::cyan, to_hex(event.command, " ")),
                      instruction_name(event.command, event.applet), event, style);
}

std::string response_line(const Event& event, const Style& style) {
    const std::string status = style.paint(event.status == sw::ok ? Colour::green : Colour::yellow,
                                           to_hex(big_endian<2>(event.status.word()), " "));
    return trace_line(message("< ", to_hex(event.data, " "), event.data.empty() ? "" : " ", status),
                      status_meaning(event.status, event.applet), event, style);
}

}  // namespace

std::string_view status_meaning(Status status, const AppletType* applet) {
    return applet == nullptr ? meaning(status) : meaning(status, applet->manifest.statuses);
}

std::string name_command(ByteView command, const AppletType* applet) {
    const std::string header = to_hex(command.at_most(4), " ");
    const std::string_view name = instruction_name(command, applet);
    return name.empty() ? "the command " + header : message(name, " (", header, ")");
}

std::string format_event(const Event& event, const Style& style) {
    switch (event.kind) {
        case EventKind::exchange: return command_line(event, style) + response_line(event, style);
        case EventKind::torn:
            return command_line(event, style) +
                   trace_line("< " + style.paint(Colour::red, "TORN"), "the card has no power", event, style);
        case EventKind::reset:
            return trace_line("> " + style.paint(Colour::cyan, "RESET"), "", event, style) +
                   trace_line("< " + to_hex(event.data, " "), "ATR", event, style);
        case EventKind::note: break;
    }
    return trace_line("", printable(event.note), event, style);
}

void Tracer::observe(const Event& event) { out_ << format_event(event, style_) << std::flush; }

}  // namespace cardvm::tools
