#include "formats/pattern.hpp"

#include <cardvm/text.hpp>

#include "formats/scan.hpp"

namespace cardvm::tools {
namespace {

constexpr std::string_view gap_mark = "...";

bool is_wildcard(char c) { return to_lower(c) == 'x' || c == '?' || c == '*'; }
bool is_pattern_digit(char c) { return is_hex_digit(c) || is_wildcard(c); }

/// `0X` alone is a byte with a varying digit. It is a prefix where it starts a word and two digits follow.
bool is_hex_prefix(std::string_view text, std::size_t at) {
    return text[at] == '0' && at + 3 < text.size() && to_lower(text[at + 1]) == 'x' && is_pattern_digit(text[at + 2]) &&
           is_pattern_digit(text[at + 3]) && (at == 0 || !is_pattern_digit(text[at - 1])) &&
           (text[at + 1] == 'x' || is_hex_digit(text[at + 2]));
}

}  // namespace

BytePattern BytePattern::parse(std::string_view text, const Location& location) {
    const std::size_t gap = text.find(gap_mark);
    BytePattern pattern = parse_digits(text.substr(0, gap), location);
    if (gap != std::string_view::npos) {
        const std::string_view rest = text.substr(gap + gap_mark.size());
        Location rest_location = location;
        rest_location.column += column_of(rest, text) - 1;
        pattern.gap_ = pattern.size();
        pattern.append(parse_digits(rest, rest_location), location);
    }
    return pattern;
}

BytePattern BytePattern::parse_digits(std::string_view text, const Location& location) {
    if (std::ranges::none_of(text, is_wildcard)) {
        return BytePattern{hex_at(text, location)};
    }
    std::string values{text};
    std::string masks{text};
    for (std::size_t at = 0; at < text.size(); ++at) {
        if (is_hex_prefix(text, at)) {
            ++at;
        } else if (is_wildcard(text[at])) {
            values[at] = masks[at] = '0';
        } else if (is_hex_digit(text[at])) {
            masks[at] = 'F';
        }
    }
    BytePattern pattern{hex_at(values, location)};
    const Bytes mask = hex_at(masks, location);
    for (std::size_t index = 0; index < mask.size(); ++index) {
        pattern.set_mask(index, mask[index]);
    }
    return pattern;
}

void BytePattern::set_mask(std::size_t index, Byte mask) {
    if (mask == 0xFF) {
        return;
    }
    mask_.resize(std::max(mask_.size(), index + 1), 0xFF);
    mask_[index] = mask;
    bytes_[index] &= mask;
}

void BytePattern::append(const BytePattern& more, const Location& location) {
    const std::size_t offset = size();
    if (more.gap_) {
        if (gap_) {
            fail_at(location, "an answer can hold only one '...'");
        }
        gap_ = offset + *more.gap_;
    }
    bytes_.append(more.bytes_);
    for (std::size_t index = 0; index < more.mask_.size(); ++index) {
        set_mask(offset + index, more.mask_[index]);
    }
}

void BytePattern::vary(std::size_t first, std::size_t last) {
    for (std::size_t index = first; index < std::min(last, gap_.value_or(size())); ++index) {
        set_mask(index, 0);
    }
}

void BytePattern::vary_like(const BytePattern& marked) {
    const std::size_t front = marked.gap_.value_or(marked.size() - std::min<std::size_t>(marked.size(), 2));
    const std::size_t back = marked.size() - front;
    if (marked.exact() || size() < back) {
        return;
    }
    if (marked.gap_ && size() >= marked.size()) {
        bytes_ = join(bytes().first(front), bytes().last(back));
        gap_ = front;
    }
    for (std::size_t index = 0; index < std::min(front, size() - back); ++index) {
        set_mask(index, marked.mask_at(index));
    }
    for (std::size_t index = 0; index < back; ++index) {
        set_mask(size() - back + index, marked.mask_at(front + index));
    }
}

bool BytePattern::matches(ByteView actual) const {
    if (exact()) {
        return actual == bytes();
    }
    if (gap_ ? actual.size() < size() : actual.size() != size()) {
        return false;
    }
    const std::size_t skipped = actual.size() - size();
    for (std::size_t index = 0; index < size(); ++index) {
        const Byte byte = actual[index < gap_.value_or(size()) ? index : index + skipped];
        if ((byte & mask_at(index)) != bytes_[index]) {
            return false;
        }
    }
    return true;
}

std::optional<std::uint16_t> BytePattern::last_word() const {
    if (size() < gap_.value_or(0) + 2 || mask_.size() > size() - 2) {
        return std::nullopt;
    }
    return read_u16(bytes().last(2));
}

std::string BytePattern::text() const {
    std::string text;
    for (std::size_t index = 0; index <= size(); ++index) {
        if (gap_ == index) {
            text.append(gap_mark).push_back(' ');
        }
        if (index < size()) {
            const std::string digits = to_hex(bytes().sub(index, 1));
            text += (mask_at(index) & 0xF0U) != 0 ? digits[0] : 'X';
            text += (mask_at(index) & 0x0FU) != 0 ? digits[1] : 'X';
            text += ' ';
        }
    }
    return std::string{trim_blanks(text)};
}

}  // namespace cardvm::tools
