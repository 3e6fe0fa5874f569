// The framings with real cards behind them, and the ATRs of profiles.
#include <unistd.h>

#include <cardvm/card.hpp>
#include <fstream>

#include "rig.hpp"

using namespace rig;

namespace {

/// Mostly one of the applet's own commands, in any case and of any length, right or wrong.
Bytes unruly_command(Random& random, const AppletType* applet) {
    const auto below = [&random](std::size_t limit) { return read_u16(random.bytes(2)) % limit; };
    Command::Header header{low_byte(below(256)), low_byte(below(256)), low_byte(below(3)), low_byte(below(3))};
    if (applet != nullptr && !applet->commands.empty() && below(8) != 0) {
        const CommandInfo& info = applet->commands[below(applet->commands.size())];
        header[0] = info.cla.value;
        header[1] = below(8) == 0 ? iso::get_response : info.ins;
    }
    constexpr std::array<std::size_t, 8> sizes{0, 0, 0, 2, 8, 8, 256, 300};
    const Bytes command = Command{header, random.bytes(sizes.at(below(8))), sizes.at(below(8))}.encode();
    return Bytes{command.view().at_most(below(8) == 0 ? below(12) : command.size())};
}

class InterfaceTeller final : public Applet {
public:
    explicit InterfaceTeller(Services& card) : card_{card} {}
    Response process(const Command& /*command*/) override { return as_bytes(to_string(card_.protocol())); }

private:
    Services& card_;
};

std::unique_ptr<Card> card_of_profile(std::string_view text, CardOptions options) {
    struct Profile {
        std::filesystem::path path = std::filesystem::temp_directory_path() / message("cardvm-atr-", getpid(), ".yaml");
        ~Profile() { std::filesystem::remove(path); }
    } const profile;
    std::ofstream{profile.path} << text;
    return std::make_unique<Card>(profile.path.string(), std::move(options));
}

Bytes atr_of_profile(std::string_view lines, std::optional<Protocol> protocol = {}) {
    return card_of_profile(message("instances: []\n", lines), {.protocol = protocol})->atr();
}

}  // namespace

TEST_CASE("each built-in card answers any command alike, framed and unframed") {
    REQUIRE_FALSE(builtin_cards().empty());
    for (const std::string& name : builtin_cards()) {
        const Card original{name};
        for (const Protocol protocol : original.protocols()) {
            Card plain{original.snapshot(), {.protocol = protocol, .random = Random{1}}};
            Card behind{original.snapshot(), {.protocol = protocol, .random = Random{1}}};
            FramedLink framed{behind, {}};
            Random random{2};
            for (unsigned round = 0; round < 300; ++round) {
                const Bytes command = unruly_command(random, plain.selected());
                CAPTURE(name, to_string(protocol), command);
                REQUIRE(framed.transmit(command).encode() == plain.transmit(command).encode());
            }
        }
    }
}

TEST_CASE("an applet can tell which interface it is on") {
    const Protocol protocol = GENERATE(Protocol::t0, Protocol::t1, Protocol::tcl);
    const auto catalog = std::make_shared<Catalog>();
    catalog->add(AppletType::of<InterfaceTeller>({.name = "teller", .summary = "", .aid = "F0000000AA01"}));
    const auto card = card_of_profile("{protocols: [t1, t0, tcl], default: teller, instances: [{applet: teller}]}",
                                      {.protocol = protocol, .catalog = catalog});
    CHECK(as_text(FramedLink{*card, {}}.exchange(hex("00 CA 0000 00")).data()) == to_string(protocol));
}

TEST_CASE("a profile with no ATR gets one that offers its protocols") {
    CHECK(atr_of_profile("") == hex(both_protocols));
    CHECK(atr_of_profile("protocols: [t0]") == hex(t0_only));
    CHECK(atr_of_profile("protocols: [t1, tcl]") == hex(t1_only));
}

TEST_CASE("a profile's ATR must be whole, and offer its contact protocols") {
    CHECK_THROWS_WITH(atr_of_profile("atr: 3B 80 80 01 00"), mentions(".yaml:2:") && mentions("expected 01"));
    CHECK_THROWS_WITH(atr_of_profile("atr: 3B 00"),
                      mentions("does not offer t1") && mentions(std::string{both_protocols}));
}

TEST_CASE("on the contactless interface, a card has the ATR that a reader makes up") {
    CHECK(atr_of_profile("atr: 3B 02 AB CD\nprotocols: [t0, tcl]", Protocol::tcl) == hex(contactless));
}
