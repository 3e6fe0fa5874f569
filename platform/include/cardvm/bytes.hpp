// Byte strings: a checked view, an owning buffer, hex and big-endian numbers.
#pragma once

#include <algorithm>
#include <array>
#include <boost/container/small_vector.hpp>
#include <compare>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <initializer_list>
#include <span>
#include <string>
#include <string_view>

namespace cardvm {

using Byte = std::uint8_t;

namespace detail {
[[noreturn]] void throw_outside_bytes(std::size_t offset, std::size_t count, std::size_t size);
}

/// Bytes that something else owns. Every access is checked: a slip throws std::out_of_range.
class ByteView {
public:
    constexpr ByteView() = default;
    constexpr ByteView(const Byte* data, std::size_t size) : data_{data}, size_{size} {}

    /// Views Bytes, an Aid, or a standard array or vector.
    template <typename Range>
    requires requires(const Range& range) {
        { range.data() } -> std::convertible_to<const Byte*>;
    }
    constexpr ByteView(const Range& range) : data_{range.data()}, size_{range.size()} {}

    [[nodiscard]] constexpr const Byte* data() const { return data_; }
    [[nodiscard]] constexpr std::size_t size() const { return size_; }
    [[nodiscard]] constexpr bool empty() const { return size_ == 0; }
    [[nodiscard]] constexpr const Byte* begin() const { return data(); }
    [[nodiscard]] constexpr const Byte* end() const { return data() + size(); }

    [[nodiscard]] constexpr Byte operator[](std::size_t index) const { return *sub(index, 1).data(); }

    [[nodiscard, gnu::always_inline]] constexpr ByteView sub(std::size_t offset, std::size_t count) const {
        if (offset > size_ || count > size_ - offset) [[unlikely]] {
            detail::throw_outside_bytes(offset, count, size_);
        }
        return {data_ + offset, count};
    }
    [[nodiscard]] constexpr ByteView first(std::size_t count) const { return sub(0, count); }
    [[nodiscard]] constexpr ByteView last(std::size_t count) const { return sub(size() - count, count); }
    [[nodiscard]] constexpr ByteView from(std::size_t offset) const { return sub(offset, size() - offset); }
    [[nodiscard]] constexpr ByteView drop_last(std::size_t count) const { return sub(0, size() - count); }
    /// The first `count` bytes, or all if there are fewer.
    [[nodiscard]] constexpr ByteView at_most(std::size_t count) const { return {data(), std::min(count, size())}; }

    [[nodiscard]] bool starts_with(ByteView prefix) const {
        return prefix.size() <= size() && std::equal(prefix.begin(), prefix.end(), begin());
    }

private:
    const Byte* data_ = nullptr;
    std::size_t size_ = 0;
};

/// Not in constant time: compare secrets with crypto::equal.
inline bool operator==(ByteView left, ByteView right) { return left.size() == right.size() && left.starts_with(right); }

inline std::strong_ordering operator<=>(ByteView left, ByteView right) {
    return std::lexicographical_compare_three_way(left.begin(), left.end(), right.begin(), right.end());
}

/// Owned bytes. Anything up to the size of a short APDU stays off the heap.
class Bytes {
public:
    Bytes() noexcept {}  // NOLINT(modernize-use-equals-default): `Bytes{}` must not zero the inline buffer
    Bytes(std::initializer_list<Byte> bytes) { append(ByteView{bytes.begin(), bytes.size()}); }
    explicit Bytes(ByteView bytes) { append(bytes); }

    [[nodiscard]] static Bytes filled(std::size_t count, Byte value = 0) {
        Bytes result;
        result.resize(count, value);
        return result;
    }

    [[nodiscard]] const Byte* data() const { return bytes_.data(); }
    [[nodiscard]] Byte* data() { return bytes_.data(); }
    [[nodiscard]] std::size_t size() const { return bytes_.size(); }
    [[nodiscard]] bool empty() const { return bytes_.empty(); }
    [[nodiscard]] const Byte* begin() const { return data(); }
    [[nodiscard]] const Byte* end() const { return data() + size(); }
    [[nodiscard]] Byte* begin() { return data(); }
    [[nodiscard]] Byte* end() { return data() + size(); }
    [[nodiscard]] ByteView view() const { return {data(), size()}; }

    [[nodiscard]] Byte operator[](std::size_t index) const { return view()[index]; }
    [[nodiscard]] Byte& operator[](std::size_t index) { return bytes_.at(index); }

    /// `bytes` may be a part of this same buffer.
    Bytes& append(ByteView bytes) {
        const std::size_t old_size = size();
        if (bytes.size() > bytes_.capacity() - old_size) {
            return grow_and_append(bytes);
        }
        if (!bytes.empty()) {
            bytes_.resize(old_size + bytes.size(), boost::container::default_init);
            std::memmove(data() + old_size, bytes.data(), bytes.size());
        }
        return *this;
    }
    Bytes& append(Byte byte) { return append(ByteView{&byte, 1}); }
    void resize(std::size_t count, Byte fill = 0);
    void clear() { bytes_.clear(); }

private:
    Bytes& grow_and_append(ByteView bytes);

    static constexpr std::size_t inline_size = 264;
    boost::container::small_vector<Byte, inline_size> bytes_;
};

/// Concatenates byte strings and single bytes: `join(challenge, Byte{0x80}, data)`.
template <typename... Parts>
[[nodiscard]] Bytes join(const Parts&... parts) {
    Bytes result;
    (result.append(parts), ...);
    return result;
}

/// The low eight bits of a number.
[[nodiscard]] constexpr Byte low_byte(std::integral auto value) { return static_cast<Byte>(value); }

/// The low N bytes of `value`, most significant first.
template <std::size_t N>
[[nodiscard]] Bytes big_endian(std::uint64_t value) {
    static_assert(N >= 1 && N <= sizeof value);
    std::array<Byte, N> bytes{};
    for (std::size_t index = 0; index < N; ++index) {
        bytes[index] = low_byte(value >> (8 * (N - 1 - index)));
    }
    return Bytes{ByteView{bytes}};
}

/// All of `bytes` (eight at most) as a big-endian number.
[[nodiscard]] constexpr std::uint64_t read_number(ByteView bytes) {
    if (bytes.size() > sizeof(std::uint64_t)) {
        detail::throw_outside_bytes(0, bytes.size(), sizeof(std::uint64_t));
    }
    std::uint64_t value = 0;
    for (const Byte byte : bytes) {
        value = value << 8U | byte;
    }
    return value;
}
[[nodiscard]] constexpr std::uint16_t read_u16(ByteView bytes, std::size_t offset = 0) {
    const Byte* pair = bytes.sub(offset, 2).data();
    return static_cast<std::uint16_t>(pair[0] << 8U | pair[1]);
}
[[nodiscard]] constexpr std::uint32_t read_u24(ByteView bytes, std::size_t offset = 0) {
    return static_cast<std::uint32_t>(read_number(bytes.sub(offset, 3)));
}
[[nodiscard]] constexpr std::uint32_t read_u32(ByteView bytes, std::size_t offset = 0) {
    return static_cast<std::uint32_t>(read_number(bytes.sub(offset, 4)));
}

/// Both must have the same size.
[[nodiscard]] Bytes exclusive_or(ByteView left, ByteView right);

/// The same storage seen as bytes, or as text.
[[nodiscard]] ByteView as_bytes(std::string_view text);
[[nodiscard]] std::string_view as_text(ByteView bytes);

/// Upper-case hex, with `separator` between bytes.
[[nodiscard]] std::string to_hex(ByteView bytes, std::string_view separator = {});

/// Reads hex as people paste it: any case, with white space (also non-breaking), colons, commas and `0x`.
/// Each run of digits must hold whole bytes. Throws HexError.
[[nodiscard]] Bytes hex(std::string_view text);

}  // namespace cardvm
