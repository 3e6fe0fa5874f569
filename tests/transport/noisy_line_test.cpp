// Properties of all three framings, on lines that damage frames at random.
#include <random>

#include "rig.hpp"

using namespace rig;

namespace {

struct Line {
    Protocol protocol;
    std::string_view atr;
};

constexpr std::array<Line, 5> lines{{{Protocol::t0, "3B 10 96"},
                                     {Protocol::t1, both_protocols},
                                     {Protocol::t1, t1_small_blocks},
                                     {Protocol::t1, t1_with_crc},
                                     {Protocol::tcl, contactless}}};

class Dice {
public:
    explicit Dice(unsigned seed) : engine_{seed} {}
    std::size_t below(std::size_t limit) { return engine_() % limit; }
    Bytes bytes(std::size_t count) {
        Bytes result = Bytes::filled(count);
        std::generate(result.begin(), result.end(), [this] { return low_byte(engine_()); });
        return result;
    }

private:
    std::mt19937 engine_;
};

/// A command that reaches the card as it is, and whose response the protocol can carry.
Bytes random_command(Dice& dice, Protocol protocol) {
    const bool with_data = dice.below(2) == 0;
    const Bytes data = dice.bytes(with_data ? 1 + dice.below(400) : 0);
    const std::size_t ne = protocol != Protocol::t0 ? dice.below(600) : with_data ? 0 : dice.below(257);
    return Command{{0x00, 0x2A, low_byte(ne >> 8U), low_byte(ne)}, data, ne}.encode();
}

void damage(FramedLink& link, Dice& dice, std::size_t percent) {
    for (std::size_t nth = 1; nth <= 30; ++nth) {
        const Fate fate = dice.below(2) == 0 ? Fate::corrupted : Fate::dropped;
        link.arm(dice.below(100) < percent ? fate : Fate::delivered, nth, dice.below(4096));
    }
    link.slow_down(dice.below(4));
}

void revive(FramedLink& link) {
    try {
        link.reset();
    } catch (const TransmissionError&) {
        link.disarm();
        link.reset();
    }
}

}  // namespace

TEST_CASE("on a noisy line each command is carried out exactly once, or reported as failed") {
    const Line line = GENERATE(from_range(lines));
    const unsigned seed = GENERATE(1U, 2U, 3U);
    CAPTURE(line.atr, seed);
    Dice dice{seed};
    Rig rig{line.protocol, line.atr};
    unsigned recovered = 0;
    unsigned failed = 0;
    for (unsigned round = 0; round < 300; ++round) {
        const Bytes command = random_command(dice, line.protocol);
        damage(rig.link, dice, dice.below(50));
        rig.card.commands.clear();
        try {
            const Response response = rig.link.transmit(command);
            REQUIRE(response.encode() == join(counting(read_u16(command, 2)), hex("9000")));
            REQUIRE(rig.card.commands == std::vector{command});
            recovered += rig.names().find('!') != std::string::npos ? 1U : 0U;
        } catch (const TransmissionError& error) {
            REQUIRE((rig.card.commands.empty() || rig.card.commands == std::vector{command}));
            ++failed;
            if (error.outcome() == TransmissionError::Outcome::deactivated) {
                revive(rig.link);
            }
        }
    }
    CHECK(recovered >= 20);
    CHECK(failed >= 20);
}

TEST_CASE("the block protocols survive the loss of any one frame, and any two") {
    const Line line = GENERATE(lines[2], lines[4]);
    const Fate fate = GENERATE(Fate::corrupted, Fate::dropped);
    const Bytes command =
        Command{{0x00, 0x2A, 0x02, 0x00}, counting(line.protocol == Protocol::t1 ? 12 : 600)}.encode();
    for (unsigned first = 1; first <= 12; ++first) {
        for (unsigned second = first; second <= 16; ++second) {
            CAPTURE(line.atr, fate, first, second);
            Rig rig{line.protocol, line.atr};
            rig.link.slow_down(1);
            rig.link.arm(fate, first);
            rig.link.arm(fate, second);
            REQUIRE(rig.link.transmit(command).data() == counting(512));
            REQUIRE(rig.card.commands == std::vector{command});
        }
    }
}

TEST_CASE("no raw frames keep the next command from getting through") {
    const Line line = GENERATE(from_range(lines));
    Dice dice{7};
    Rig rig{line.protocol, line.atr};
    for (unsigned round = 0; round < 100; ++round) {
        for (unsigned count = 0; count < 10; ++count) {
            const Bytes field = dice.bytes(dice.below(3));
            const Bytes block = join(Byte{0}, dice.bytes(1), low_byte(field.size()), field);
            const Bytes content = join(dice.bytes(1), field);
            rig.link.send_frame(line.protocol == Protocol::tcl ? join(content, crc_a(content))
                                                               : join(block, lrc(block)));
        }
        REQUIRE(rig.send("00 B0 0001 01") == "009000");
    }
}

TEST_CASE("a power cut passes through each framing, and lasts until the card is reset") {
    const Line line = GENERATE(from_range(lines));
    Rig rig{line.protocol, line.atr};
    rig.card.powered = false;
    CHECK_THROWS_AS(rig.send("00 D6 0000 01 AA"), PowerLoss);
    CHECK_THROWS_AS(rig.send("00 44 0000"), PowerLoss);
    rig.card.reset();
    CHECK(rig.send("00 B0 0001 01") == "009000");
}

TEST_CASE("the longest command and response get through the block protocols, and a longer command stays too long") {
    const Line line = GENERATE(lines[1], lines[4]);
    Rig rig{line.protocol, line.atr};
    const Bytes longest = Command{{0x00, 0x2A, 0xFF, 0xFF}, counting(Command::max_data), Command::max_ne}.encode();
    CHECK((rig.link.transmit(longest).data() == counting(0xFFFF)));
    CHECK((rig.card.commands.back() == longest));
    rig.link.transmit(join(longest, counting(1000)));
    CHECK(rig.card.commands.back().size() == longest.size() + 1);
}
