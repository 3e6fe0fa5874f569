#include <cardvm/card.hpp>

int main() {
    cardvm::Card card{"gscis"};
    card.transmit(cardvm::hex("00 A4 02 0C 02 0001"));
    const cardvm::Response response = card.transmit(cardvm::hex("00 B0 00 00 06"));
    return response.data() == cardvm::hex("01 04 01010101") ? 0 : 1;
}
