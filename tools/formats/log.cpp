#include "formats/log.hpp"

#include <array>
#include <istream>

#include "formats/capture.hpp"
#include "formats/scan.hpp"

namespace cardvm::tools {
namespace {

/// Lets the start of a stream be looked at and then read again, even if the stream is a pipe.
class PeekedBuffer final : public std::streambuf {
public:
    PeekedBuffer(std::streambuf& source, std::size_t count) : source_{source} { fill(count); }
    [[nodiscard]] ByteView start() const { return as_bytes({eback(), egptr()}); }

private:
    int_type underflow() override {
        // Asks for no more than is at hand, so that a log can be followed while it is written.
        const auto at_hand = static_cast<std::size_t>(std::max<std::streamsize>(source_.in_avail(), 1));
        return fill(std::min(at_hand, buffer_.size())) ? traits_type::to_int_type(*gptr()) : traits_type::eof();
    }

    bool fill(std::size_t count) {
        const std::streamsize size = source_.sgetn(buffer_.data(), static_cast<std::streamsize>(count));
        setg(buffer_.data(), buffer_.data(), buffer_.data() + size);
        return size > 0;
    }

    std::streambuf& source_;
    std::array<char, 8192> buffer_{};
};

}  // namespace

std::string place_of(const LogEntry& entry, std::string_view file) {
    return message(file, entry.from_capture ? ": packet " : ":", entry.position);
}

void read_log(std::istream& stream, const std::string& name, const LogVisitor& visitor) {
    PeekedBuffer buffer{*stream.rdbuf(), capture_magic_size};
    std::istream whole{&buffer};
    if (buffer.start().starts_with(Bytes{0x1F, 0x8B})) {
        fail_at({name}, "this file is compressed: unpack it with gunzip, or pipe it from zcat");
    }
    if (is_capture(buffer.start())) {
        read_gsmtap(whole, name, visitor);
    } else {
        LineReader lines{whole, name};
        read_text_log(lines, visitor);
    }
}

}  // namespace cardvm::tools
