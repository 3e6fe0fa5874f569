// Changes to a session that keep it a session: libFuzzer's own would spend their time on its syntax.
#pragma once

#include <random>

#include "session.hpp"

extern "C" std::size_t LLVMFuzzerMutate(std::uint8_t* data, std::size_t size, std::size_t max_size);

namespace cardvm::fuzz {

class Mutator {
public:
    explicit Mutator(unsigned seed) : dice_{seed} {}

    /// Changes the steps, and leaves the card as it is.
    void mutate(Session& session);
    /// Changes the card's memory.
    void damage(Session& session);
    void borrow_steps(Session& session, const Session& other);
    /// The start of one and the end of the other.
    [[nodiscard]] Bytes splice(ByteView first, ByteView second);

private:
    void mutate_steps(std::vector<Step>& steps);
    [[nodiscard]] Bytes mutated_command(ByteView apdu);
    [[nodiscard]] Bytes mutated_data(ByteView data, std::size_t depth = 0);
    [[nodiscard]] Bytes mutated_bytes(ByteView bytes);
    [[nodiscard]] Byte mutated_byte(Byte byte);

    [[nodiscard]] std::size_t below(std::size_t limit) { return dice_() % limit; }
    [[nodiscard]] bool one_in(std::size_t count) { return below(count) == 0; }
    template <typename Range>
    [[nodiscard]] auto any_of(Range& range) {
        return range.begin() + static_cast<std::ptrdiff_t>(below(range.size()));
    }

    std::mt19937 dice_;
};

}  // namespace cardvm::fuzz
