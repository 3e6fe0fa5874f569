#include "leaks.hpp"

#include <set>

namespace cardvm::fuzz {
namespace {

constexpr std::size_t leak_size = 8;

std::size_t occurrences(ByteView piece, ByteView bytes) {
    const std::string_view text = as_text(bytes);
    std::size_t count = 0;
    for (auto at = text.find(as_text(piece)); at != std::string_view::npos; at = text.find(as_text(piece), at + 1)) {
        ++count;
    }
    return count;
}

/// A run of zeros or of padding turns up by chance.
bool is_distinctive(ByteView piece) { return std::set<Byte>(piece.begin(), piece.end()).size() >= 4; }

}  // namespace

Secrets::Secrets(const Description& card, Snapshot memory) : memory_{std::move(memory)} { collect(card); }

void Secrets::collect(const Description& description) {
    for (const Description::Fact& fact : description.facts()) {
        // A file's `data` is hidden from `inspect` too, but it is there to be read.
        if (fact.secret && fact.name != "data") {
            values_.push_back(hex(std::get<std::string>(fact.value)));
        }
    }
    for (const Description& child : description.children()) {
        collect(child);
    }
}

std::optional<Bytes> Secrets::leak_in(ByteView response, ByteView given) const {
    for (const Bytes& value : values_) {
        const std::size_t size = std::min(value.size(), leak_size);
        for (std::size_t offset = 0; offset + size <= value.size(); ++offset) {
            const ByteView piece = value.view().sub(offset, size);
            if (occurrences(piece, response) != 0 && is_distinctive(piece) && occurrences(piece, given) == 0 &&
                is_only_a_secret(piece)) {
                return Bytes{piece};
            }
        }
    }
    return std::nullopt;
}

bool Secrets::is_only_a_secret(ByteView piece) const {
    std::size_t as_secret = 0;
    for (const Bytes& value : values_) {
        as_secret += occurrences(piece, value);
    }
    std::size_t stored = 0;
    for (const auto& owned : memory_.memories) {
        for (const auto& cell : owned.second) {
            stored += occurrences(piece, cell.second->bytes);
        }
    }
    return stored <= as_secret;
}

}  // namespace cardvm::fuzz
