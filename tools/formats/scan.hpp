// Small steps through a line of UTF-8, for the readers of scripts and logs.
#pragma once

#include <cardvm/config.hpp>
#include <string_view>

namespace cardvm::tools {

[[nodiscard]] constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
[[nodiscard]] constexpr char to_lower(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c; }
[[nodiscard]] constexpr bool is_letter(char c) { return to_lower(c) >= 'a' && to_lower(c) <= 'z'; }
[[nodiscard]] constexpr bool is_hex_digit(char c) { return is_digit(c) || (to_lower(c) >= 'a' && to_lower(c) <= 'f'); }

/// Blanks include the non-breaking spaces that come with text from a PDF.
[[nodiscard]] std::string_view skip_blanks(std::string_view text);
[[nodiscard]] std::string_view trim_blanks(std::string_view text);
/// The text up to the first blank.
[[nodiscard]] std::string_view first_word(std::string_view text);
/// The text up to the first `#`, without blanks around it.
[[nodiscard]] std::string_view without_comment(std::string_view line);

/// `word` is in lower case.
[[nodiscard]] bool is_word(std::string_view text, std::string_view word);

/// Takes `prefix` and the blanks after it off the front of `text`, if it is there.
bool take_prefix(std::string_view& text, std::string_view prefix);

/// The column at which `part`, a view into `line`, starts. It counts characters from 1.
[[nodiscard]] std::size_t column_of(std::string_view part, std::string_view line);

/// `text` in quotes for a message: cut short if it is long, with `?` for each control character.
[[nodiscard]] std::string excerpt(std::string_view text);

[[noreturn]] void fail_at(const Location& location, std::string_view cause);

}  // namespace cardvm::tools
