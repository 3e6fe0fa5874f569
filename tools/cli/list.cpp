// `cardvm list`: the built-in cards, and the applets and readers that can be found.
#include <cardvm/text.hpp>
#include <iostream>

#include "cli/card_options.hpp"
#include "cli/subcommand.hpp"
#include "host/console.hpp"
#include "transport/pcsc/reader.hpp"

namespace cardvm::tools {
namespace {

constexpr std::size_t name_column = 21;

std::string builtin_profile_text(const std::string& name) {
    const auto profile = builtin_profile(name);
    if (!profile) {
        throw Error{message("there is no built-in card '", name, "'; expected one of ", joined(builtin_cards()))};
    }
    return read_text_file(*profile);
}

std::string card_summary(const std::string& name, CardOpener& opener) {
    try {
        const Description card = opener.open({.source = name})->simulator().describe();
        const auto fact = std::ranges::find(card.facts(), "description", &Description::Fact::name);
        return fact == card.facts().end() ? "" : std::get<std::string>(fact->value);
    } catch (const Error& error) {
        return message("(it does not load: ", error.what(), ")");
    }
}

void list_cards(CardOpener& opener) {
    std::cout << "Built-in cards:\n";
    for (const std::string& name : builtin_cards()) {
        std::cout << "  " << padded(name + ' ', name_column) << printable(card_summary(name, opener)) << '\n';
    }
}

void list_applets(Catalog& catalog) {
    std::vector<std::string> problems;
    std::cout << "\nApplets:\n";
    for (const AppletType* applet : catalog.all(&problems)) {
        std::cout << "  " << padded(printable(applet->manifest.name) + ' ', name_column) << to_hex(applet->aid())
                  << "  " << printable(applet->manifest.summary) << '\n';
    }
    std::ranges::for_each(problems, complain);
}

void list_pcsc_readers() {
    std::cout << "\nReaders:\n";
    try {
        const std::vector<transport::ReaderState> readers = transport::list_readers();
        for (const auto& [name, atr] : readers) {
            const std::string card = !atr ? "no card" : message("a card with the ATR ", to_hex(*atr));
            std::cout << "  " << padded(printable(name) + ' ', name_column) << card << '\n';
        }
        std::cout << (readers.empty() ? "  (none)\n" : "");
    } catch (const Error& error) {
        std::cout << "  (none: " << error.what() << ")\n";
    }
}

ExitStatus list_all(const Arguments& arguments) {
    if (const auto name = arguments.value("profile")) {
        std::cout << builtin_profile_text(*name);
        return ExitStatus::success;
    }
    CardOpener opener = card_opener(arguments);
    list_cards(opener);
    list_applets(opener.catalog());
    list_pcsc_readers();
    return ExitStatus::success;
}

}  // namespace

Subcommand list_subcommand() {
    return {
        .name = "list",
        .operands = "",
        .summary = "List the built-in cards, the applets and the PC/SC readers",
        .options = {{"profile", "NAME", "Print a built-in card's profile, to copy and change"}, applet_path_option},
        .examples = {"cardvm list", "cardvm list --profile gscis > my-card.yaml"},
        .run = list_all,
    };
}

}  // namespace cardvm::tools
