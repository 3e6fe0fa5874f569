// Text files as people save them: UTF-8 with or without a byte-order mark, UTF-16 or Latin-1, with LF, CRLF or CR.
// What comes out is always UTF-8 with LF. Failures throw an Error that names the file.
#pragma once

#include <cardvm/bytes.hpp>
#include <cardvm/config.hpp>
#include <filesystem>
#include <iosfwd>
#include <memory>
#include <string>

namespace cardvm {

inline constexpr std::size_t max_text_file_size = std::size_t{16} << 20U;
inline constexpr std::size_t max_line_size = std::size_t{1} << 20U;

/// Reads a line at a time, in constant memory. It never reads ahead of the line, so it suits a pipe.
class LineReader {
public:
    explicit LineReader(const std::filesystem::path& path);
    /// `name` stands for the stream in errors.
    LineReader(std::istream& stream, std::string name);
    LineReader(const LineReader&) = delete;
    LineReader& operator=(const LineReader&) = delete;
    ~LineReader();

    /// Gives the next line without its ending, or false at the end.
    bool next(std::string& line);
    /// The place of the line last given.
    [[nodiscard]] Location location(std::size_t column = 0) const { return {name_, line_number_, column}; }

private:
    enum class Encoding : std::uint8_t { unknown, bytes, utf16_little, utf16_big };
    void detect_encoding();
    int next_byte();
    int next_unit();

    std::unique_ptr<std::istream> file_;
    std::istream& stream_;
    std::string name_;
    std::string unread_;
    Encoding encoding_ = Encoding::unknown;
    std::size_t line_number_ = 0;
    bool after_carriage_return_ = false;
};

/// A whole file of up to `max_size` bytes.
[[nodiscard]] std::string read_text_file(const std::filesystem::path& path, std::size_t max_size = max_text_file_size);

/// `hex`, for text that starts at `location`: an error names the file, the line and the column.
[[nodiscard]] Bytes hex_at(std::string_view text, Location location);

}  // namespace cardvm
