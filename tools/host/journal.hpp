// What a card has been sent since its last reset. A snapshot holds no RAM, but sending these again brings it back.
#pragma once

#include <cardvm/card.hpp>

namespace cardvm::tools {

struct Journal {
    struct Entry {
        std::vector<Byte> command;
        Status status;
    };

    static constexpr std::size_t max_entries = 4096;
    static constexpr std::size_t max_bytes = std::size_t{1} << 20U;

    /// The card before the first entry.
    Snapshot memory;
    Random random;
    std::vector<Entry> entries{};
    std::size_t bytes = 0;
    /// False once an entry has been left out.
    bool whole = true;

    void add(ByteView command, Status status) {
        whole = whole && entries.size() < max_entries && bytes + command.size() <= max_bytes;
        if (whole) {
            entries.push_back({{command.begin(), command.end()}, status});
            bytes += command.size();
        }
    }
};

}  // namespace cardvm::tools
