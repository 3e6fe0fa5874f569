#include <cardvm/crypto.hpp>
#include <cardvm/error.hpp>

namespace cardvm::crypto {
namespace {

constexpr Byte padding_mark = 0x80;

void check_block_size(std::size_t block_size) {
    if (block_size == 0 || block_size > 255) {
        throw Error{message("a block has 1 to 255 bytes, not ", block_size)};
    }
}

}  // namespace

Bytes pad(ByteView data, std::size_t block_size, Padding method) {
    check_block_size(block_size);
    Bytes padded;
    if (method == Padding::method3) {
        padded.append(join(Bytes::filled(block_size), big_endian<8>(data.size() * 8)).view().last(block_size));
    }
    const std::size_t start = padded.size();
    padded.append(data);
    if (method == Padding::method2) {
        padded.append(padding_mark);
    }
    const std::size_t blocks = std::max<std::size_t>((padded.size() - start + block_size - 1) / block_size, 1);
    padded.resize(start + blocks * block_size);
    return padded;
}

std::optional<ByteView> unpad(ByteView data, std::size_t block_size) {
    check_block_size(block_size);
    if (data.size() % block_size != 0) {
        return std::nullopt;
    }
    for (std::size_t count = 1; count <= std::min(block_size, data.size()); ++count) {
        const Byte byte = data[data.size() - count];
        if (byte != 0) {
            return byte == padding_mark ? std::optional{data.drop_last(count)} : std::nullopt;
        }
    }
    return std::nullopt;
}

}  // namespace cardvm::crypto
