// Reads command data that is a row of fields without tags. Whatever is missing or malformed gives `6A80`.
#pragma once

#include <cardvm/apdu.hpp>

namespace cardvm::card_manager {

[[nodiscard]] inline Aid aid_in(ByteView field) {
    require(Aid::fits(field), sw::wrong_data);
    return Aid{field};
}

class Fields {
public:
    explicit Fields(ByteView data) : rest_{data} {}

    [[nodiscard]] bool at_end() const { return rest_.empty(); }
    Byte byte() { return take(1)[0]; }

    /// A length and its value. From 128 the length has two forms: BER's, and the plain byte of version 2.1.1.
    ByteView next() {
        constexpr Byte one_length_byte_follows = 0x81;
        constexpr Byte first_long_length = 0x80;
        const Byte length = byte();
        const bool ber =
            length == one_length_byte_follows && !at_end() && rest_[0] >= first_long_length && rest_[0] < rest_.size();
        return take(ber ? byte() : length);
    }

private:
    ByteView take(std::size_t count) {
        require(count <= rest_.size(), sw::wrong_data);
        const ByteView taken = rest_.first(count);
        rest_ = rest_.from(count);
        return taken;
    }

    ByteView rest_;
};

}  // namespace cardvm::card_manager
