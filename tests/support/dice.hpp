// Repeatable randomness for property tests. CARDVM_TEST_SEED chooses another run.
#pragma once

#include <cardvm/bytes.hpp>
#include <cstdlib>
#include <random>

class Dice {
public:
    [[nodiscard]] static std::uint64_t seed() {
        const char* chosen = std::getenv("CARDVM_TEST_SEED");
        return chosen == nullptr ? 7816 : std::stoull(chosen);
    }

    /// From 0 to `count` - 1.
    std::size_t below(std::size_t count) { return engine_() % count; }
    bool one_in(std::size_t count) { return below(count) == 0; }
    cardvm::Byte byte() { return cardvm::low_byte(engine_()); }

    cardvm::Bytes bytes(std::size_t count) {
        cardvm::Bytes result = cardvm::Bytes::filled(count);
        std::ranges::generate(result, [this] { return byte(); });
        return result;
    }

private:
    std::mt19937_64 engine_{seed()};
};
