// BER-TLV as lines of an indented tree, with the names that ISO/IEC 7816-4 gives to tags.
#pragma once

#include <cardvm/tlv.hpp>
#include <vector>

namespace cardvm::tools {

/// A line an object. `data` must satisfy is_tlv. `secured` reads the outer tags as those of secure messaging.
[[nodiscard]] std::vector<std::string> tlv_tree(ByteView data, bool secured = false);

/// Whether data of unknown meaning is worth showing as a tree: much that is not TLV can be parsed as such by chance.
[[nodiscard]] bool looks_like_tlv(ByteView data);

}  // namespace cardvm::tools
