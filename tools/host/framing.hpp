// Puts a virtual card behind the frames of its protocol.
#pragma once

#include <cardvm/card.hpp>

#include "transport/framing/framed_link.hpp"

namespace cardvm::tools {

/// With `trace`, each frame goes to standard error as it is sent.
[[nodiscard]] std::unique_ptr<transport::FramedLink> frame_card(Card& card, bool trace);

}  // namespace cardvm::tools
