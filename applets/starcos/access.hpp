// The two state machines, and the access conditions that test them ("Security Architecture").
#pragma once

#include <array>
#include <cardvm/bytes.hpp>
#include <cardvm/error.hpp>

namespace cardvm::starcos {

/// One of sixteen states. The lower its number, the higher its rank.
enum class State : Byte { highest = 0x0, initial = 0xF };

[[nodiscard]] constexpr State state_in(Byte coded) { return static_cast<State>(coded & 0x0FU); }
[[nodiscard]] inline std::string to_string(State state) { return to_hex(Bytes{static_cast<Byte>(state)}).substr(1); }

/// The state of the MF, and that of the level whose condition is tested. At the MF they are the same.
struct States {
    State mf;
    State current;
};

class AccessCondition {
public:
    constexpr explicit AccessCondition(Byte coded) : coded_{coded} {}

    [[nodiscard]] constexpr bool holds(States states) const {
        const State state = refers_to_current() ? states.current : states.mf;
        const State wanted = state_in(coded_);
        switch (comparison()) {
            case Comparison::equal: return state == wanted;
            case Comparison::ranks_below: return state > wanted;
            case Comparison::ranks_at_least: return state <= wanted;
            case Comparison::not_equal: return state != wanted;
        }
        return false;
    }

    /// In the notation of the Lua library: `always`, `never`, `mf >= 3`, `current == 0`.
    [[nodiscard]] std::string text() const {
        static constexpr std::array symbols{" == ", " < ", " >= ", " ~= "};
        const State wanted = state_in(coded_);
        if (wanted == State::initial && comparison() == Comparison::ranks_at_least) {
            return "always";
        }
        if (wanted == State::initial && comparison() == Comparison::ranks_below) {
            return "never";
        }
        return message(refers_to_current() ? "current" : "mf", symbols.at(static_cast<std::size_t>(comparison())),
                       to_string(wanted));
    }

private:
    enum class Comparison : Byte { equal, ranks_below, ranks_at_least, not_equal };

    [[nodiscard]] constexpr Comparison comparison() const { return static_cast<Comparison>(coded_ >> 6U); }
    [[nodiscard]] constexpr bool refers_to_current() const { return (coded_ & 0x10U) != 0; }

    Byte coded_;
};

}  // namespace cardvm::starcos
