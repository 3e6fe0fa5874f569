// Whether a response gives away a key or a PIN.
#pragma once

#include <cardvm/description.hpp>
#include <cardvm/snapshot.hpp>
#include <optional>

namespace cardvm::fuzz {

/// The keys and PINs of a card at one moment.
class Secrets {
public:
    Secrets(const Description& card, Snapshot memory);

    /// Eight bytes of a key, or a whole PIN, that `response` holds and that can have come from nowhere else: they are
    /// not among the bytes `given` to the card, and the card does not also store them as data.
    [[nodiscard]] std::optional<Bytes> leak_in(ByteView response, ByteView given) const;

private:
    void collect(const Description& description);
    [[nodiscard]] bool is_only_a_secret(ByteView piece) const;

    std::vector<Bytes> values_;
    Snapshot memory_;
};

}  // namespace cardvm::fuzz
