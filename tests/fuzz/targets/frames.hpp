// The input of the transport targets: a byte that picks a card and a side, and then frames.
#pragma once

#include <cardvm/card.hpp>

namespace cardvm::fuzz {

/// In the first byte: the frames are the card's, and the terminal's side is under test.
inline constexpr Byte frames_from_card = 0x80;
/// In the rest of the first byte: which of the cards.
inline constexpr Byte frame_card_count = 3;

/// A GSC-IS card with every protocol. The cards differ in their ATRs: block size, checksum and PPS.
[[nodiscard]] const Snapshot& frame_card(Byte mode);

/// A frame as the input holds it, behind two bytes: nine bits of size, and a top bit for "leave its checksum wrong".
[[nodiscard]] Bytes with_size(ByteView frame);

/// What the terminal's side sends in turn: short commands, and one that needs a chain.
[[nodiscard]] const std::vector<Bytes>& terminal_commands();

}  // namespace cardvm::fuzz
