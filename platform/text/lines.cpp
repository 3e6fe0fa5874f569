#include <boost/locale/utf.hpp>
#include <cardvm/text.hpp>
#include <cerrno>
#include <fstream>
#include <system_error>

namespace cardvm {
namespace {

namespace utf = boost::locale::utf;
constexpr int end_of_text = std::char_traits<char>::eof();

std::unique_ptr<std::istream> open_text(const std::filesystem::path& path) {
    std::error_code ignored;
    if (std::filesystem::is_directory(path, ignored)) {
        throw Error{message(path.string(), ": expected a file, found a folder")};
    }
    auto file = std::make_unique<std::ifstream>(path, std::ios::binary);
    if (!file->is_open()) {
        throw Error{message(path.string(), ": cannot be read: ", std::generic_category().message(errno))};
    }
    return file;
}

void append_utf8(std::string& text, utf::code_point point) {
    utf::utf_traits<char>::encode(point, std::back_inserter(text));
}

bool is_utf8(std::string_view text) {
    for (const char* next = text.begin(); next != text.end();) {
        const utf::code_point point = utf::utf_traits<char>::decode(next, text.end());
        if (point == utf::illegal || point == utf::incomplete) {
            return false;
        }
    }
    return true;
}

std::string from_latin1(std::string_view text) {
    std::string result;
    for (const Byte byte : as_bytes(text)) {
        append_utf8(result, byte);
    }
    return result;
}

std::string from_utf16(std::u16string_view text) {
    constexpr utf::code_point replacement = 0xFFFD;
    std::string result;
    for (const char16_t* next = text.begin(); next != text.end();) {
        const utf::code_point point = utf::utf_traits<char16_t>::decode(next, text.end());
        append_utf8(result, utf::is_valid_codepoint(point) ? point : replacement);
    }
    return result;
}

}  // namespace

LineReader::LineReader(const std::filesystem::path& path)
    : file_{open_text(path)}, stream_{*file_}, name_{path.string()} {}

LineReader::LineReader(std::istream& stream, std::string name) : stream_{stream}, name_{std::move(name)} {}

LineReader::~LineReader() = default;

void LineReader::detect_encoding() {
    encoding_ = Encoding::bytes;
    const int first = next_byte();
    if (first == end_of_text) {
        return;
    }
    // On a pipe, an empty first line may be all that has been sent.
    const int second = first == '\n' && !file_ ? end_of_text : next_byte();
    unread_.push_back(static_cast<char>(first));
    if (second != end_of_text) {
        unread_.push_back(static_cast<char>(second));
    }
    if ((first == 0xFF && second == 0xFE) || (first != 0 && second == 0)) {
        encoding_ = Encoding::utf16_little;
    } else if ((first == 0xFE && second == 0xFF) || (first == 0 && second > 0)) {
        encoding_ = Encoding::utf16_big;
    }
}

int LineReader::next_byte() {
    if (unread_.empty()) {
        return stream_.rdbuf()->sbumpc();
    }
    const auto byte = static_cast<Byte>(unread_.front());
    unread_.erase(0, 1);
    return byte;
}

int LineReader::next_unit() {
    const int first = next_byte();
    if (encoding_ == Encoding::bytes || first == end_of_text) {
        return first;
    }
    const int second = next_byte();
    if (second == end_of_text) {
        throw Error{message(name_, ": ends in the middle of a UTF-16 character")};
    }
    return encoding_ == Encoding::utf16_big ? first << 8 | second : second << 8 | first;
}

bool LineReader::next(std::string& line) {
    if (encoding_ == Encoding::unknown) {
        detect_encoding();
    }
    line.clear();
    int unit = next_unit();
    if (after_carriage_return_ && unit == '\n') {
        unit = next_unit();
    }
    if (unit == end_of_text) {
        return false;
    }
    ++line_number_;

    std::u16string wide;
    for (std::size_t size = 1; unit != end_of_text && unit != '\n' && unit != '\r'; unit = next_unit(), ++size) {
        if (unit == 0) {
            throw Error{message(to_string(location(size)), ": expected text, found a zero byte")};
        }
        if (size > max_line_size) {
            throw Error{
                message(to_string(location()), ": the line is over the limit of ", max_line_size, " characters")};
        }
        if (encoding_ == Encoding::bytes) {
            line.push_back(static_cast<char>(unit));
        } else {
            wide.push_back(static_cast<char16_t>(unit));
        }
    }
    after_carriage_return_ = unit == '\r';

    if (encoding_ != Encoding::bytes) {
        line = from_utf16(wide);
    }
    // Files joined with `cat` have a byte-order mark in the middle too.
    if (constexpr std::string_view mark = "\uFEFF"; line.starts_with(mark)) {
        line.erase(0, mark.size());
    }
    if (!is_utf8(line)) {
        line = from_latin1(line);
    }
    return true;
}

std::string read_text_file(const std::filesystem::path& path, std::size_t max_size) {
    LineReader reader{path};
    std::string text;
    for (std::string line; reader.next(line);) {
        text.append(line).push_back('\n');
        if (text.size() > max_size) {
            throw Error{message(path.string(), ": the file is over the limit of ", max_size, " bytes")};
        }
    }
    return text;
}

}  // namespace cardvm
