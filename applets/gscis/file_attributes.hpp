// What this card keeps about a file, beside its structure.
#pragma once

#include <cardvm/files.hpp>

#include "access.hpp"

namespace cardvm::gscis {

struct FileAttributes {
    AccessRule read;
    AccessRule update;
    /// Also set on every file under a deactivated DF.
    bool deactivated = false;
    /// The profile's own FCI, if it gives one.
    ByteView fci;

    [[nodiscard]] Bytes encode() const { return join(read.encode(), update.encode(), low_byte(deactivated), fci); }

    [[nodiscard]] static FileAttributes of(File file) {
        const ByteView bytes = file.attributes().read();
        const ByteView rest = bytes.from(2 * AccessRule::size);
        return {AccessRule::decode(bytes), AccessRule::decode(bytes.from(AccessRule::size)), rest[0] != 0,
                rest.from(1)};
    }
};

}  // namespace cardvm::gscis
