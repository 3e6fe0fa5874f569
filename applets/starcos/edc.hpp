// The error detection code that ends each file control block, key record and element of a compute file.
#pragma once

#include <cardvm/crypto.hpp>

#include "status.hpp"

namespace cardvm::starcos {

inline constexpr std::size_t edc_size = 2;

[[nodiscard]] inline Bytes with_edc(ByteView bytes) { return join(bytes, big_endian<edc_size>(crypto::crc16(bytes))); }

/// A CRC that is followed by its own value leaves no remainder.
[[nodiscard]] inline bool edc_holds(ByteView stored) { return stored.size() >= edc_size && crypto::crc16(stored) == 0; }

/// What `with_edc` was given. Refuses the command if it has changed since.
[[nodiscard]] inline ByteView checked(ByteView stored) {
    require(edc_holds(stored), status::edc_or_write_error);
    return stored.drop_last(edc_size);
}

}  // namespace cardvm::starcos
