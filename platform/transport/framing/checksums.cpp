#include "checksums.hpp"

#include <boost/crc.hpp>
#include <functional>
#include <numeric>

namespace cardvm::transport {
namespace {

// Boost takes the initial value unreflected.
template <std::uint16_t Initial, std::uint16_t FinalXor>
Bytes reflected_crc(ByteView bytes) {
    const auto crc = boost::crc<16, 0x1021, Initial, FinalXor, true, true>(bytes.data(), bytes.size());
    return {low_byte(crc), low_byte(crc >> 8U)};
}

}  // namespace

Byte lrc(ByteView bytes) { return std::accumulate(bytes.begin(), bytes.end(), Byte{0}, std::bit_xor<Byte>{}); }

Bytes crc_13239(ByteView bytes) { return reflected_crc<0xFFFF, 0xFFFF>(bytes); }

Bytes crc_a(ByteView bytes) { return reflected_crc<0xC6C6, 0x0000>(bytes); }

}  // namespace cardvm::transport
