// `cardvm new`: a card that lasts.
#include "cli/card_options.hpp"
#include "cli/subcommand.hpp"

namespace cardvm::tools {
namespace {

ExitStatus make_image(const Arguments& arguments) {
    if (arguments.operands().size() != 1) {
        throw UsageError{"new needs the name of one image to write"};
    }
    const std::filesystem::path image = arguments.operands().front();
    if (builtin_profile(image.string())) {
        throw Error{message("--card ", image.string(),
                            " means the built-in card, so an image needs another name, such as ", image.string(),
                            ".card")};
    }
    if (!arguments.has("force") && exists(symlink_status(image))) {
        throw Error{message(image.string(), ": it exists already; --force replaces it")};
    }
    CardOpener opener = card_opener(arguments);
    opener.open_copy(card_request(arguments))->simulator().save(image, arguments.has("force"));
    return ExitStatus::success;
}

}  // namespace

Subcommand new_subcommand() {
    return {
        .name = "new",
        .operands = "IMAGE",
        .summary = "Make a card that lasts, in one file",
        .details = "Give the image to --card, and changes are kept. It holds keys, so only its owner can read it.",
        .options = {card_option, seed_option, applet_path_option, {"force", "", "Replace the file if it exists"}},
        .examples = {"cardvm new my.card --card gscis", "cardvm new backup.card --card my.card --force"},
        .run = make_image,
    };
}

}  // namespace cardvm::tools
