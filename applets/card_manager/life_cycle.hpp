// The life cycle of the card (clause 5.1).
#pragma once

#include <cardvm/registry.hpp>

#include "globalplatform.hpp"

namespace cardvm::card_manager {

class LifeCycle {
public:
    explicit LifeCycle(Memory& memory) : memory_{memory}, state_{memory, "life cycle"} {}

    /// A profile cannot start a card locked, since an applet's `install` has no registry to tell.
    void install(const std::optional<Config>& setting) const {
        state_.set(!setting ? CardState::op_ready
                            : setting->choice<CardState>({{"op_ready", CardState::op_ready},
                                                          {"initialized", CardState::initialized},
                                                          {"secured", CardState::secured}}));
    }

    [[nodiscard]] CardState state() const { return state_.get(); }
    [[nodiscard]] bool issued() const { return state() >= CardState::secured; }
    [[nodiscard]] bool frozen() const { return state() >= CardState::locked; }

    [[nodiscard]] std::string_view name() const {
        switch (state()) {
            case CardState::op_ready: return "OP_READY";
            case CardState::initialized: return "INITIALIZED";
            case CardState::secured: return "SECURED";
            case CardState::locked: return "CARD_LOCKED";
            case CardState::terminated: return "TERMINATED";
        }
        return "unknown";
    }

    void move_to(CardState next, Registry& registry) const {
        require(can_move_to(next), sw::conditions_not_satisfied);

        Transaction transaction{memory_};
        state_.set(next);
        registry.set_card_locked(frozen());
        transaction.commit();
    }

private:
    [[nodiscard]] bool can_move_to(CardState next) const {
        switch (next) {
            case CardState::op_ready: return false;
            case CardState::initialized: return state() == CardState::op_ready;
            case CardState::secured: return state() == CardState::initialized || state() == CardState::locked;
            case CardState::locked: return state() == CardState::secured;
            case CardState::terminated: return true;
        }
        refuse(sw::incorrect_p1_p2);
    }

    Memory& memory_;
    Persistent<CardState> state_;
};

}  // namespace cardvm::card_manager
