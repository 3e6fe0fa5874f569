#include "wire.hpp"

namespace cardvm::transport {

std::string_view to_string(Sender sender) { return sender == Sender::terminal ? "terminal" : "card"; }

std::string_view to_string(Fate fate) {
    constexpr std::array<std::string_view, 3> names{"delivered", "corrupted", "dropped"};
    return names.at(static_cast<std::size_t>(fate));
}

TransmissionError::TransmissionError(std::string_view cause, Outcome outcome)
    : Error{message("transmission failed: ", cause,
                    outcome == Outcome::resynchronised ? "; the protocol is resynchronised"
                                                       : "; the card is deactivated until it is reset")},
      outcome_{outcome} {}

Bytes Wire::exchange(Frame frame) {
    const Bytes arrived = carry(Sender::terminal, std::move(frame));
    return arrived.empty() ? Bytes{} : carry(Sender::card, card_->receive(arrived));
}

void Wire::announce(Sender sender, Frame frame) const {
    if (observer_) {
        observer_({sender, std::move(frame), Fate::delivered});
    }
}

void Wire::arm(Fate fate, std::uint64_t nth, std::size_t bit) { strikes_[count_ + nth] = {fate, bit}; }

Wire::Strike Wire::next_strike() {
    const auto armed = strikes_.extract(++count_);
    return armed ? armed.mapped() : Strike{};
}

Bytes Wire::carry(Sender sender, Frame frame) {
    // The standard sets no limit. Like most readers, this line gives up at the third repetition.
    constexpr unsigned max_sendings = 4;

    Transmission transmission{sender, std::move(frame), Fate::delivered};
    Bytes& bytes = transmission.frame.bytes;
    for (unsigned sending = 0; sending < max_sendings && !bytes.empty(); ++sending) {
        const Strike strike = next_strike();
        transmission.fate = strike.fate;
        if (observer_) {
            observer_(transmission);
        }
        if (strike.fate == Fate::delivered) {
            return bytes;
        }
        if (strike.fate == Fate::dropped) {
            break;
        }
        if (!repeats_) {
            bytes[bytes.size() - 1 - strike.bit / 8 % bytes.size()] ^= low_byte(1U << (strike.bit % 8));
            return bytes;
        }
    }
    return {};
}

}  // namespace cardvm::transport
