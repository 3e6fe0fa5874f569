#include "cli/card_options.hpp"

namespace cardvm::tools {

std::vector<Option> with_card_options(std::initializer_list<Option> own) {
    std::vector<Option> options{
        card_option,        {"protocol", "t0|t1|tcl", "The protocol that the card runs (default: its profile's first)"},
        seed_option,        {"random", "HEX", "The card's first random bytes"},
        applet_path_option,
    };
    options.insert(options.end(), own);
    return options;
}

CardRequest card_request(const Arguments& arguments) {
    CardRequest request;
    request.source = arguments.value("card").value_or(request.source);
    request.seed = arguments.number("seed", 0, UINT64_MAX);
    if (const auto name = arguments.value("protocol")) {
        request.protocol = parse_protocol(*name);
        if (!request.protocol) {
            throw UsageError{message("--protocol takes t0, t1 or tcl, not '", *name, "'")};
        }
    }
    try {
        request.random = hex(arguments.value("random").value_or(""));
    } catch (const HexError& error) {
        throw UsageError{message("--random, at character ", error.column(), ": ", error.what())};
    }
    return request;
}

CardOpener card_opener(const Arguments& arguments) {
    std::vector<std::filesystem::path> folders;
    for (const std::string& folder : arguments.values("applet-path")) {
        if (!std::filesystem::is_directory(folder)) {
            throw UsageError{message("--applet-path takes a folder, and '", folder, "' is none")};
        }
        folders.emplace_back(folder);
    }
    return CardOpener{std::make_shared<Catalog>(std::move(folders))};
}

}  // namespace cardvm::tools
