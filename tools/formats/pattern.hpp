// Hex in which some bytes are marked as varying.
#pragma once

#include <cardvm/config.hpp>

namespace cardvm::tools {

class BytePattern {
public:
    BytePattern() = default;
    explicit BytePattern(ByteView exact) : bytes_{exact} {}

    /// Reads hex in which `X`, `?` or `*` stands for any digit, and one `...` for any number of bytes.
    /// `text` starts at `location`, which errors name.
    [[nodiscard]] static BytePattern parse(std::string_view text, const Location& location);

    /// Adds a further row of the same bytes.
    void append(const BytePattern& more, const Location& location);
    /// Marks the bytes from `first` up to but not including `last` as varying, as far as they are there.
    void vary(std::size_t first, std::size_t last);
    /// Lets this answer, which is exact, vary where `marked` does: its data from the front, and its status word.
    void vary_like(const BytePattern& marked);

    [[nodiscard]] bool matches(ByteView actual) const;
    [[nodiscard]] bool matches_start_of(ByteView actual) const { return matches(actual.at_most(size())); }
    [[nodiscard]] bool exact() const { return mask_.empty() && !gap_; }
    [[nodiscard]] bool has_gap() const { return gap_.has_value(); }
    /// Varying digits read as 0.
    [[nodiscard]] ByteView bytes() const { return bytes_; }
    [[nodiscard]] std::size_t size() const { return bytes_.size(); }
    /// The last two bytes, if they are there and do not vary.
    [[nodiscard]] std::optional<std::uint16_t> last_word() const;

    /// Spaced hex that `parse` reads back.
    [[nodiscard]] std::string text() const;

private:
    [[nodiscard]] static BytePattern parse_digits(std::string_view text, const Location& location);
    [[nodiscard]] Byte mask_at(std::size_t index) const { return index < mask_.size() ? mask_[index] : Byte{0xFF}; }
    void set_mask(std::size_t index, Byte mask);

    Bytes bytes_;
    /// The bits that count. It ends with the last byte that varies.
    Bytes mask_;
    /// How many bytes come before the `...`.
    std::optional<std::size_t> gap_;
};

}  // namespace cardvm::tools
