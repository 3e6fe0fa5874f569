#include <array>
#include <cardvm/text.hpp>

namespace cardvm {
namespace {

int hex_digit(char character) {
    if (character >= '0' && character <= '9') {
        return character - '0';
    }
    const int letter = character | 0x20;
    return letter >= 'a' && letter <= 'f' ? letter - 'a' + 10 : -1;
}

bool continues_character(char byte) { return (static_cast<Byte>(byte) & 0xC0U) == 0x80; }

std::size_t wide_space_size(std::string_view text) {
    // The spaces that PDFs and word processors put between bytes.
    static constexpr std::array<std::string_view, 9> spaces{"\u00A0", "\u2002", "\u2003", "\u2007", "\u2009",
                                                            "\u200B", "\u202F", "\u3000", "\uFEFF"};
    for (const std::string_view space : spaces) {
        if (text.starts_with(space)) {
            return space.size();
        }
    }
    return 0;
}

/// The size in bytes of the separator at the front of `text`, or 0.
inline std::size_t separator_size(std::string_view text) {
    switch (text.front()) {
        case ' ':
        case '\t':
        case '\n':
        case '\r':
        case ':':
        case ',': return 1;
        default: return static_cast<Byte>(text.front()) < 0x80 ? 0 : wide_space_size(text);
    }
}

[[noreturn]] void fail_hex(std::string_view text, std::size_t position, const std::string& cause) {
    const auto continuations = std::ranges::count_if(text.substr(0, position), continues_character);
    throw HexError{cause, position - static_cast<std::size_t>(continuations) + 1};
}

[[noreturn]] void fail_stray(std::string_view text, std::size_t position) {
    std::size_t size = 1;
    while (size < 4 && position + size < text.size() && continues_character(text[position + size])) {
        ++size;
    }
    const std::string_view stray = text.substr(position, size);
    const auto lead = static_cast<Byte>(stray.front());
    const bool printable = size > 1 ? lead >= 0xC2 : lead >= 0x20 && lead < 0x7F;
    fail_hex(text, position,
             message("expected a hex digit, found ",
                     printable ? message("'", stray, "'") : message("the byte ", to_hex(as_bytes(stray).first(1)))));
}

/// Appends the run of digits at `position`, and gives the position after it.
std::size_t read_digit_run(std::string_view text, std::size_t position, Bytes& bytes) {
    const bool prefixed = text[position] == '0' && position + 2 < text.size() && (text[position + 1] | 0x20) == 'x';
    const std::size_t start = prefixed ? position + 2 : position;
    std::size_t end = start;
    for (; end + 1 < text.size() && hex_digit(text[end]) >= 0 && hex_digit(text[end + 1]) >= 0; end += 2) {
        bytes.append(low_byte(hex_digit(text[end]) * 16 + hex_digit(text[end + 1])));
    }
    const bool odd = end < text.size() && hex_digit(text[end]) >= 0;
    const std::size_t next = odd ? end + 1 : end;
    if (next == start || (next < text.size() && separator_size(text.substr(next)) == 0)) {
        fail_stray(text, next);
    }
    if (odd && !(prefixed && end == start)) {
        fail_hex(text, start, message("odd number of hex digits (", next - start, "); expected two for each byte"));
    }
    if (odd) {  // `0x5`, as in C and Java
        bytes.append(low_byte(hex_digit(text[end])));
    }
    return next;
}

}  // namespace

Bytes hex(std::string_view text) {
    Bytes bytes;
    for (std::size_t position = 0; position < text.size();) {
        const std::size_t skipped = separator_size(text.substr(position));
        position = skipped > 0 ? position + skipped : read_digit_run(text, position, bytes);
    }
    return bytes;
}

Bytes hex_at(std::string_view text, Location location) {
    try {
        return hex(text);
    } catch (const HexError& error) {
        location.column = std::max<std::size_t>(location.column, 1) + error.column() - 1;
        throw Error{message(to_string(location), ": ", error.what())};
    }
}

std::string to_hex(ByteView bytes, std::string_view separator) {
    constexpr std::string_view digits = "0123456789ABCDEF";
    std::string text;
    text.reserve(bytes.size() * (2 + separator.size()));
    for (const Byte byte : bytes) {
        if (!text.empty()) {
            text += separator;
        }
        text += digits[byte >> 4U];
        text += digits[byte & 0x0FU];
    }
    return text;
}

}  // namespace cardvm
