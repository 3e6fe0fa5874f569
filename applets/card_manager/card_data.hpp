// What the card tells anyone about itself: the objects of GET DATA (clause 11.3).
#pragma once

#include "key_store.hpp"

namespace cardvm::card_manager {

class CardData {
public:
    explicit CardData(Memory& memory) : cell_{memory.cell("card data")}, keys_{memory} {}
    void install(const Config& settings) const;

    /// The value of an object. Refuses with `6A88` if the card has none.
    [[nodiscard]] Bytes get(Tag wanted) const;

private:
    [[nodiscard]] Bytes recognition_data() const;
    [[nodiscard]] Bytes key_information() const;
    [[nodiscard]] Bytes sequence_counter() const;

    /// The objects that the profile gives, one after another.
    Cell cell_;
    KeyStore keys_;
};

}  // namespace cardvm::card_manager
