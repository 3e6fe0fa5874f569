// What must hold for every built-in card.
#include <atomic>
#include <thread>

#include "probe.hpp"
#include "support/dice.hpp"

using namespace probe;

namespace {

/// Mostly a known instruction with small parameters, so that it gets past the first checks.
Bytes odd_command(Dice& dice, std::span<const CommandInfo> known) {
    const auto parameter = [&] { return dice.one_in(4) ? dice.byte() : low_byte(dice.below(5) * dice.below(2)); };
    Command::Header header{dice.byte(), dice.byte(), parameter(), parameter()};
    if (!known.empty() && !dice.one_in(10)) {
        const CommandInfo& row = known[dice.below(known.size())];
        header[0] = low_byte(row.cla.value | (dice.one_in(5) ? header[0] & ~row.cla.mask : 0));
        header[1] = row.ins;
    }
    const Bytes data = dice.bytes(dice.one_in(3) ? 8 * dice.below(4) : dice.below(dice.one_in(9) ? 300 : 5));
    Bytes apdu = Command{header, data, dice.one_in(2) ? 0 : dice.below(258)}.encode();
    apdu.resize(dice.one_in(20) ? dice.below(apdu.size() + 2) : apdu.size());
    return apdu;
}

}  // namespace

TEST_CASE("no command, however malformed, crashes a built-in card or tears it") {
    INFO("seed " << Dice::seed());
    Dice dice;
    for (const std::string& name : builtin_cards()) {
        std::string complaints;
        Card card{name, {.random = Random{Dice::seed()}, .log = [&](std::string_view text) { complaints += text; }}};
        card.check_tearing([&](const TornState& state) { complaints += message("torn at write ", state.write); });
        for (int round = 0; round < 5000; ++round) {
            const AppletType* applet = card.selected();
            const Bytes command = odd_command(dice, applet != nullptr ? applet->commands : std::span<CommandInfo>{});
            const Status status = card.transmit(command).status();
            if (status == sw::unknown_error || !complaints.empty()) {
                FAIL(name << ": " << to_hex(command) << " gave " << to_hex(status) << ": " << complaints);
            }
        }
        CHECK(card.powered());
    }
}

TEST_CASE("cards on many threads share a snapshot and a catalog, and nothing else") {
    const auto applets = catalog();
    const Snapshot start = Card{"multi", {.catalog = applets}}.snapshot();
    // Botan is not built with the thread sanitizer, which so cannot see that its statics are made only once.
    std::ignore = crypto::Key{crypto::Cipher::des, Random{}.bytes(16)}.encrypt_ecb(Bytes::filled(8));
    std::atomic<int> right{0};
    {
        std::vector<std::jthread> threads;
        for (Byte number = 0; number < 4; ++number) {
            threads.emplace_back([&, number] {
                for (int round = 0; round < 50; ++round) {
                    Card card{start, {.catalog = applets}};
                    send(card, "00A4040C06 F043564D0501");
                    send(card, "00A4020C02 0001");
                    send(card, "0084000008");
                    send(card, "0082000008 0000000000000000");
                    card.transmit(join(hex("00D6000001"), number));
                    right += card.transmit(hex("00B0000002")).data() == Bytes{number, 0x04} ? 1 : 0;
                }
            });
        }
    }
    CHECK(right == 200);
}
