#include "formats/scan.hpp"

#include <array>

namespace cardvm::tools {
namespace {

constexpr std::array<std::string_view, 5> wide_blanks{"\u00A0", "\u2007", "\u2009", "\u202F", "\uFEFF"};

bool is_narrow_blank(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }
bool is_ascii(char c) { return static_cast<Byte>(c) < 0x80; }
bool continues_character(char c) { return (static_cast<Byte>(c) & 0xC0U) == 0x80; }

/// The bytes of the blank that `text`, which is not empty, starts or ends with.
std::size_t blank_size(std::string_view text, bool at_end) {
    const char edge = at_end ? text.back() : text.front();
    if (is_ascii(edge)) {
        return is_narrow_blank(edge) ? 1 : 0;
    }
    for (const std::string_view blank : wide_blanks) {
        if (at_end ? text.ends_with(blank) : text.starts_with(blank)) {
            return blank.size();
        }
    }
    return 0;
}

}  // namespace

std::string_view skip_blanks(std::string_view text) {
    while (const std::size_t size = text.empty() ? 0 : blank_size(text, false)) {
        text.remove_prefix(size);
    }
    return text;
}

std::string_view trim_blanks(std::string_view text) {
    text = skip_blanks(text);
    while (const std::size_t size = text.empty() ? 0 : blank_size(text, true)) {
        text.remove_suffix(size);
    }
    return text;
}

std::string_view first_word(std::string_view text) {
    std::size_t size = 0;
    while (size < text.size() && blank_size(text.substr(size), false) == 0) {
        ++size;
    }
    return text.substr(0, size);
}

std::string_view without_comment(std::string_view line) { return trim_blanks(line.substr(0, line.find('#'))); }

bool is_word(std::string_view text, std::string_view word) {
    return text.size() == word.size() && std::ranges::equal(text, word, {}, to_lower);
}

bool take_prefix(std::string_view& text, std::string_view prefix) {
    if (!text.starts_with(prefix)) {
        return false;
    }
    text = skip_blanks(text.substr(prefix.size()));
    return true;
}

std::size_t column_of(std::string_view part, std::string_view line) {
    const std::string_view before = line.substr(0, static_cast<std::size_t>(part.data() - line.data()));
    return before.size() - static_cast<std::size_t>(std::ranges::count_if(before, continues_character)) + 1;
}

std::string excerpt(std::string_view text) {
    constexpr std::size_t max_shown = 40;
    std::size_t size = std::min(text.size(), max_shown);
    while (size < text.size() && continues_character(text[size])) {
        ++size;
    }
    std::string shown{text.substr(0, size)};
    std::ranges::replace_if(
        shown, [](char c) { return static_cast<Byte>(c) < ' ' || c == '\x7F'; }, '?');
    return message('\'', shown, size < text.size() ? "...'" : "'");
}

void fail_at(const Location& location, std::string_view cause) {
    throw Error{message(to_string(location), ": ", cause)};
}

}  // namespace cardvm::tools
