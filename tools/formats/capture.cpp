#include "formats/capture.hpp"

#include <istream>
#include <vector>

#include "formats/limits.hpp"
#include "formats/scan.hpp"

namespace cardvm::tools {
namespace {

constexpr std::uint32_t pcap_microseconds = 0xA1B2C3D4;
constexpr std::uint32_t pcap_nanoseconds = 0xA1B23C4D;

namespace pcapng {
constexpr std::uint32_t section = 0x0A0D0D0A;
constexpr std::uint32_t interface = 1;
constexpr std::uint32_t simple_packet = 3;
constexpr std::uint32_t enhanced_packet = 6;
constexpr std::uint32_t byte_order_mark = 0x1A2B3C4D;
/// A block's type, and its size before and after its body.
constexpr std::size_t block_overhead = 12;
}  // namespace pcapng

std::uint32_t read_little_endian(ByteView bytes) {
    std::uint32_t value = 0;
    for (std::size_t index = bytes.size(); index-- > 0;) {
        value = value << 8U | bytes[index];
    }
    return value;
}

template <std::size_t N>
Bytes little_endian(std::uint64_t value) {
    Bytes bytes = big_endian<N>(value);
    std::reverse(bytes.begin(), bytes.end());
    return bytes;
}

bool is_pcap_magic(std::uint32_t magic) { return magic == pcap_microseconds || magic == pcap_nanoseconds; }

class CaptureReader {
public:
    CaptureReader(std::istream& stream, const std::string& name, const std::function<void(const Packet&)>& visit)
        : stream_{stream}, name_{name}, visit_{visit} {}

    void read() {
        const ByteView magic = take(capture_magic_size);
        if (!is_capture(magic)) {
            fail("this is neither a pcap nor a pcapng file");
        }
        if (read_u32(magic) == pcapng::section) {
            read_pcapng();
        } else {
            big_endian_ = is_pcap_magic(read_u32(magic));
            read_pcap();
        }
    }

private:
    [[noreturn]] void fail(std::string_view cause) const {
        fail_at({name_}, packets_ == 0 ? std::string{cause} : message("after packet ", packets_, ": ", cause));
    }

    bool at_end() { return stream_.peek() == std::istream::traits_type::eof(); }

    /// The bytes last until the next call.
    ByteView take(std::size_t count) {
        if (count > max_packet_size) {
            fail(message("a packet of ", count, " bytes is beyond the limit of ", max_packet_size));
        }
        buffer_.resize(count);
        if (!stream_.read(buffer_.data(), static_cast<std::streamsize>(count))) {
            fail("the capture is cut short");
        }
        return as_bytes(buffer_);
    }

    [[nodiscard]] ByteView field(ByteView body, std::size_t offset, std::size_t size) const {
        if (offset > body.size() || size > body.size() - offset) {
            fail("a block is too short for its contents");
        }
        return body.sub(offset, size);
    }

    [[nodiscard]] std::uint32_t number(ByteView body, std::size_t offset, std::size_t size = 4) const {
        const ByteView bytes = field(body, offset, size);
        return big_endian_ ? static_cast<std::uint32_t>(read_number(bytes)) : read_little_endian(bytes);
    }

    void read_pcap() {
        // The high bits of this field describe a frame check sequence.
        const std::uint32_t link_type = number(take(20), 16) & 0xFFFFU;
        while (!at_end()) {
            const ByteView frame = take(number(take(16), 8));
            visit_({++packets_, link_type, frame});
        }
    }

    void read_pcapng() {
        start_section();
        while (!at_end()) {
            const std::uint32_t type = number(take(4), 0);
            if (type == pcapng::section) {
                start_section();
            } else {
                read_block(type, body_size(number(take(4), 0), pcapng::block_overhead));
                take(4);
            }
        }
    }

    [[nodiscard]] std::size_t body_size(std::size_t block_size, std::size_t overhead) const {
        if (block_size < overhead || block_size % 4 != 0) {
            fail(message("a block cannot have ", block_size, " bytes"));
        }
        return block_size - overhead;
    }

    void start_section() {
        const ByteView start = take(8);
        big_endian_ = read_u32(start, 4) == pcapng::byte_order_mark;
        if (number(start, 4) != pcapng::byte_order_mark) {
            fail("a pcapng section has no byte-order mark");
        }
        take(body_size(number(start, 0), pcapng::block_overhead + 4) + 4);
        link_types_.clear();
    }

    void read_block(std::uint32_t type, std::size_t size) {
        if (type == pcapng::interface) {
            if (link_types_.size() == max_capture_interfaces) {
                fail(message("a capture can have at most ", max_capture_interfaces, " interfaces"));
            }
            link_types_.push_back(number(take(size), 0, 2));
        } else if (type == pcapng::enhanced_packet) {
            const ByteView body = take(size);
            give(number(body, 0), field(body, 20, number(body, 12)));
        } else if (type == pcapng::simple_packet) {
            const ByteView body = take(size);
            const std::size_t original_size = number(body, 0);
            give(0, body.from(4).at_most(original_size));
        } else {
            stream_.ignore(static_cast<std::streamsize>(size));
        }
    }

    void give(std::size_t interface, ByteView frame) {
        if (interface >= link_types_.size()) {
            fail(message("a packet names interface ", interface, ", which the capture does not describe"));
        }
        visit_({++packets_, link_types_[interface], frame});
    }

    std::istream& stream_;
    const std::string& name_;
    const std::function<void(const Packet&)>& visit_;
    std::string buffer_;
    std::vector<std::uint32_t> link_types_;
    std::size_t packets_ = 0;
    bool big_endian_ = false;
};

}  // namespace

bool is_capture(ByteView start) {
    return start.size() >= capture_magic_size &&
           (read_u32(start) == pcapng::section || is_pcap_magic(read_u32(start)) ||
            is_pcap_magic(read_little_endian(start.first(capture_magic_size))));
}

void read_capture(std::istream& stream, const std::string& name, const std::function<void(const Packet&)>& visit) {
    CaptureReader{stream, name, visit}.read();
}

Bytes pcap_file_header() {
    constexpr std::size_t snapshot_length = 262144;
    const Bytes version = join(little_endian<2>(2), little_endian<2>(4));
    return join(little_endian<4>(pcap_microseconds), version, Bytes::filled(8), little_endian<4>(snapshot_length),
                little_endian<4>(link_type_ethernet));
}

Bytes pcap_packet_header(std::size_t frame_size, std::chrono::system_clock::time_point time) {
    const auto microseconds = static_cast<std::uint64_t>(time.time_since_epoch() / std::chrono::microseconds{1});
    return join(little_endian<4>(microseconds / std::micro::den), little_endian<4>(microseconds % std::micro::den),
                little_endian<4>(frame_size), little_endian<4>(frame_size));
}

}  // namespace cardvm::tools
