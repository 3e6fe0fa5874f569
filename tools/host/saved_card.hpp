// A card's persistent memory together with its randomness, so that a session can go on from it the same way twice.
#pragma once

#include "host/connection.hpp"

namespace cardvm::tools {

struct SavedCard {
    Snapshot memory;
    Random random;
    /// The variable that holds it in a recording.
    std::string variable;

    static SavedCard of(Connection& card) {
        SavedCard saved{card.simulator().snapshot(), card.simulator().random(), card.new_variable()};
        card.tell_call(message(saved.variable, " = card:snapshot()"));
        return saved;
    }

    void restore(Connection& card) const {
        card.simulator().random() = random;
        card.tell_call(message("card:restore(", variable, ")"));
        card.restore(memory);
    }
};

}  // namespace cardvm::tools
