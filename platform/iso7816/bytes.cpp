#include <cardvm/bytes.hpp>
#include <cardvm/error.hpp>

namespace cardvm {

void detail::throw_outside_bytes(std::size_t offset, std::size_t count, std::size_t size) {
    throw std::out_of_range{message("asked for ", count, " bytes at offset ", offset, " of ", size)};
}

void Bytes::resize(std::size_t count, Byte fill) { bytes_.resize(count, fill); }

Bytes& Bytes::grow_and_append(ByteView bytes) {
    decltype(bytes_) grown;
    grown.reserve(std::max(size() + bytes.size(), 2 * size()));
    grown.insert(grown.end(), begin(), end());
    grown.insert(grown.end(), bytes.begin(), bytes.end());
    bytes_ = std::move(grown);
    return *this;
}

Bytes exclusive_or(ByteView left, ByteView right) {
    if (left.size() != right.size()) {
        throw Error{message("exclusive or needs equal sizes, not ", left.size(), " and ", right.size(), " bytes")};
    }
    Bytes result{left};
    std::transform(left.begin(), left.end(), right.begin(), result.begin(), std::bit_xor<Byte>{});
    return result;
}

ByteView as_bytes(std::string_view text) { return {reinterpret_cast<const Byte*>(text.data()), text.size()}; }

std::string_view as_text(ByteView bytes) { return {reinterpret_cast<const char*>(bytes.data()), bytes.size()}; }

}  // namespace cardvm
