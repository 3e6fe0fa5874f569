// The options that choose a card, which mean the same in every subcommand.
#pragma once

#include "cli/arguments.hpp"
#include "host/card_opener.hpp"

namespace cardvm::tools {

inline constexpr Option card_option{"card", "CARD", "A built-in card's name, a profile or an image (default: multi)"};
inline constexpr Option seed_option{"seed", "N", "Make all randomness repeatable"};
inline constexpr Option applet_path_option{"applet-path", "DIR", "Look for applet modules here first", true};

/// All the options of a subcommand that talks to a card: the common ones, then its `own`.
[[nodiscard]] std::vector<Option> with_card_options(std::initializer_list<Option> own = {});

[[nodiscard]] CardRequest card_request(const Arguments& arguments);
[[nodiscard]] CardOpener card_opener(const Arguments& arguments);

}  // namespace cardvm::tools
