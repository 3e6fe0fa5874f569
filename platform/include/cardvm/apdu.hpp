// Commands, responses and application identifiers (ISO/IEC 7816-3 clause 12.1, 7816-4 clause 5.1).
#pragma once

#include <array>
#include <cardvm/bytes.hpp>
#include <cardvm/status.hpp>
#include <optional>

namespace cardvm {

/// A logical channel, 0 to 19.
using Channel = std::uint8_t;
inline constexpr Channel channel_count = 20;

enum class SecureMessaging : std::uint8_t { none, proprietary, header_not_processed, header_authenticated };

/// The class byte.
class Class {
public:
    constexpr explicit Class(Byte value) : value_{value} {}

    [[nodiscard]] constexpr Byte value() const { return value_; }
    /// `0x`, `1x` and `4x` to `7x`.
    [[nodiscard]] constexpr bool interindustry() const { return value_ < 0x80 && (value_ & 0xE0U) != 0x20; }

    /// Proprietary classes follow the interindustry coding, as in Java Card and GlobalPlatform.
    /// The reserved `2x` and `3x` and the invalid `FF` name no channel, and go to channel 0.
    [[nodiscard]] constexpr Channel channel() const {
        if (value_ == 0xFF || (value_ & 0xE0U) == 0x20) {
            return 0;
        }
        return low_byte(further() ? 4U + (value_ & 0x0FU) : value_ & 0x03U);
    }
    [[nodiscard]] constexpr bool chained() const { return (value_ & 0x10U) != 0; }
    [[nodiscard]] constexpr SecureMessaging secure_messaging() const {
        if (further()) {
            return (value_ & 0x20U) != 0 ? SecureMessaging::header_not_processed : SecureMessaging::none;
        }
        return static_cast<SecureMessaging>(value_ >> 2U & 0x03U);
    }
    /// The class as it would read on channel 0: `81` and `C5` are both `80`.
    [[nodiscard]] constexpr Byte on_basic_channel() const {
        if (value_ == 0xFF || !further()) {
            return channel() == 0 ? value_ : low_byte(value_ & 0xFCU);
        }
        const unsigned secure_bit = interindustry() ? 0x08U : 0x04U;
        return low_byte((value_ & 0x90U) | ((value_ & 0x20U) != 0 ? secure_bit : 0U));
    }

private:
    [[nodiscard]] constexpr bool further() const { return (value_ & 0x40U) != 0; }

    Byte value_;
};

/// Interindustry instructions that more than one part of cardvm knows.
namespace iso {
inline constexpr Byte manage_channel = 0x70;
inline constexpr Byte select = 0xA4;
inline constexpr Byte get_response = 0xC0;
}  // namespace iso

/// A command APDU. It views its data, which must outlive it.
class Command {
public:
    using Header = std::array<Byte, 4>;
    static constexpr std::size_t max_short_ne = 256;
    static constexpr std::size_t max_ne = 65536;
    static constexpr std::size_t max_data = 65535;

    /// `ne` is the number that Le stands for, and 0 for no Le. Extended lengths are used where they must be.
    explicit Command(Header header, ByteView data = {}, std::size_t ne = 0, bool extended = false)
        : header_{header}, extended_{extended || data.size() > 255 || ne > max_short_ne}, data_{data}, ne_{ne} {}

    /// Reads any of the seven cases. Gives nothing if the length fields disagree with the size.
    [[nodiscard]] static std::optional<Command> parse(ByteView apdu);
    [[nodiscard]] Bytes encode() const;

    [[nodiscard]] const Header& header() const { return header_; }
    [[nodiscard]] Class cla() const { return Class{header_[0]}; }
    [[nodiscard]] Byte ins() const { return header_[1]; }
    [[nodiscard]] Byte p1() const { return header_[2]; }
    [[nodiscard]] Byte p2() const { return header_[3]; }
    [[nodiscard]] std::uint16_t p1p2() const { return static_cast<std::uint16_t>(p1() << 8U | p2()); }
    [[nodiscard]] Channel channel() const { return cla().channel(); }
    [[nodiscard]] ByteView data() const { return data_; }
    [[nodiscard]] bool extended() const { return extended_; }

    /// The most bytes that the terminal accepts: 0 with no Le, 256 for Le `00`. T=0 carries no Le beside data.
    [[nodiscard]] std::size_t ne() const { return ne_; }
    /// Whether Le is all zeros, which asks for all that there is.
    [[nodiscard]] bool wants_all() const { return ne_ == (extended_ ? max_ne : max_short_ne); }

private:
    Header header_;
    bool extended_;
    ByteView data_;
    std::size_t ne_;
};

/// A response APDU. A handler can return a status, bytes, or both.
class Response {
public:
    Response(Status status) : status_{status} {}
    Response(ByteView data, Status status = sw::ok) : data_{data}, status_{status} {}
    Response(const Bytes& data, Status status = sw::ok) : Response{data.view(), status} {}

    /// Splits off the status word. Throws Error if there are fewer than two bytes.
    [[nodiscard]] static Response parse(ByteView apdu);
    [[nodiscard]] Bytes encode() const { return join(data_, status_.sw1(), status_.sw2()); }

    [[nodiscard]] ByteView data() const { return data_; }
    [[nodiscard]] Status status() const { return status_; }

private:
    Bytes data_;
    Status status_;
};

/// An application identifier, 5 to 16 bytes.
class Aid {
public:
    static constexpr std::size_t min_size = 5;
    static constexpr std::size_t max_size = 16;

    [[nodiscard]] static constexpr bool fits(ByteView bytes) {
        return bytes.size() >= min_size && bytes.size() <= max_size;
    }
    /// Both throw Error for a wrong size.
    explicit Aid(ByteView bytes);
    explicit Aid(std::string_view hex_text) : Aid{hex(hex_text).view()} {}

    [[nodiscard]] const Byte* data() const { return bytes_.data(); }
    [[nodiscard]] std::size_t size() const { return size_; }
    [[nodiscard]] ByteView view() const { return {data(), size()}; }

private:
    std::array<Byte, max_size> bytes_{};
    std::uint8_t size_;
};

}  // namespace cardvm
