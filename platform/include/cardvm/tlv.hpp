// BER-TLV as ISO/IEC 7816-4 clause 5.2.2 uses it: tags of up to three bytes, definite lengths of up to five.
//
// Reading goes one level at a time and never recurses, so nesting costs nothing until a caller descends.
// Code that does recurse stops at max_tlv_depth. Malformed input throws ServiceError{Condition::malformed_tlv}.
#pragma once

#include <cardvm/bytes.hpp>
#include <iterator>
#include <optional>

namespace cardvm {

/// A tag's bytes as a number: `0x5F1F`.
using Tag = std::uint32_t;
inline constexpr std::size_t max_tlv_depth = 16;

struct Tlv {
    Tag tag = 0;
    ByteView value;
    /// Tag, length and value, as they were coded.
    ByteView encoding;

    [[nodiscard]] bool constructed() const { return (encoding[0] & 0x20U) != 0; }
};

/// Reads the object at the front of `bytes`.
[[nodiscard]] Tlv first_tlv(ByteView bytes);

/// The objects of one level, for a `for` loop. The whole level is checked before the first is given.
class TlvList {
public:
    explicit TlvList(ByteView bytes);

    class Iterator {
    public:
        explicit Iterator(ByteView rest) : rest_{rest} { read(); }
        const Tlv& operator*() const { return current_; }
        Iterator& operator++() {
            rest_ = rest_.from(current_.encoding.size());
            read();
            return *this;
        }
        bool operator==(std::default_sentinel_t /*end*/) const { return rest_.empty(); }

    private:
        void read() { current_ = rest_.empty() ? Tlv{} : first_tlv(rest_); }

        ByteView rest_;
        Tlv current_;
    };

    [[nodiscard]] Iterator begin() const { return Iterator{bytes_}; }
    [[nodiscard]] static std::default_sentinel_t end() { return {}; }
    /// The value of the first object with this tag.
    [[nodiscard]] std::optional<ByteView> find(Tag tag) const;

private:
    ByteView bytes_;
};

/// Whether `bytes` is well formed at every level, and no deeper than max_tlv_depth.
[[nodiscard]] bool is_tlv(ByteView bytes);

/// A tag and the shortest coding of a length.
[[nodiscard]] Bytes tlv_header(Tag tag, std::size_t length);

/// One object whose value is the parts joined: `tlv(0x62, tlv(0x82, Byte{0x38}), tlv(0x83, id))`.
template <typename... Parts>
[[nodiscard]] Bytes tlv(Tag tag, const Parts&... parts) {
    const Bytes value = join(parts...);
    Bytes object = tlv_header(tag, value.size());
    object.append(value);
    return object;
}

}  // namespace cardvm
