// `cardvm inspect`: what is on a card.
#include <unistd.h>

#include <iostream>

#include "cli/card_options.hpp"
#include "cli/json.hpp"
#include "cli/subcommand.hpp"
#include "host/console.hpp"

namespace cardvm::tools {
namespace {

Description without_secrets(const Description& node) {
    Description copy{node.label()};
    for (const Description::Fact& fact : node.facts()) {
        if (!fact.secret) {
            std::visit([&](const auto& value) { copy.fact(fact.name, value); }, fact.value);
        }
    }
    for (const Description& child : node.children()) {
        copy.add("") = without_secrets(child);
    }
    return copy;
}

/// In characters, not bytes.
std::size_t text_width(std::string_view text) {
    return static_cast<std::size_t>(std::ranges::count_if(as_bytes(text), [](Byte byte) { return byte >> 6U != 2; }));
}

/// A label and its facts, which go on below it where a line would grow too long.
void draw_node(const Description& node, const std::string& margin, const Style& style) {
    constexpr std::size_t line_width = 110;
    const std::string label = printable(node.label());
    const std::string continuation = margin + (node.children().empty() ? "  " : "│ ");
    std::cout << style.paint(Colour::bold, label);
    std::size_t column = text_width(margin + label);
    for (const Description::Fact& fact : node.facts()) {
        const std::string name = printable(fact.name) + ':';
        const std::string value = printable(std::visit([](const auto& either) { return message(either); }, fact.value));
        const std::size_t width = text_width(message("  ", name, ' ', value));
        if (column + width > line_width) {
            std::cout << '\n' << continuation;
            column = text_width(continuation);
        }
        std::cout << "  " << style.paint(Colour::faint, name) << ' ' << value;
        column += width;
    }
    std::cout << '\n';
}

void draw_tree(const Description& node, const std::string& margin, const Style& style) {
    draw_node(node, margin, style);
    for (const Description& child : node.children()) {
        const bool last = &child == &node.children().back();
        std::cout << margin << (last ? "└─ " : "├─ ");
        draw_tree(child, margin + (last ? "   " : "│  "), style);
    }
}

ExitStatus inspect_card(const Arguments& arguments) {
    CardOpener opener = card_opener(arguments);
    Description card = opener.open_copy(card_request(arguments))->simulator().describe();
    if (!arguments.has("secrets")) {
        card = without_secrets(card);
    }
    if (arguments.has("json")) {
        std::cout << to_json(card) << '\n';
    } else {
        draw_tree(card, "", Style::of(STDOUT_FILENO));
    }
    return ExitStatus::success;
}

}  // namespace

Subcommand inspect_subcommand() {
    return {
        .name = "inspect",
        .operands = "",
        .summary = "Show a card's applets, files, access rules and counters",
        .options = {card_option,
                    applet_path_option,
                    {"secrets", "", "Show PINs and keys too"},
                    {"json", "", "Write JSON, for programs"}},
        .examples = {"cardvm inspect --card my.card", "cardvm inspect --card gscis --secrets --json"},
        .run = inspect_card,
    };
}

}  // namespace cardvm::tools
