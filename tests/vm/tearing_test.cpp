#include "probe.hpp"

using namespace probe;

TEST_CASE_METHOD(ProbeCard, "an applet cannot swallow a cut, and the card is dead until it is reset") {
    for (unsigned write = 1; write <= 3; ++write) {
        select_a();
        card.faults().arm(Fault::power_cut, write);
        CHECK_THROWS_AS(send("8005000001 11"), PowerLoss);
        CHECK_THROWS_AS(send("8003000000"), PowerLoss);
        CHECK_THROWS_AS(card.describe(), PowerLoss);
        card.reset();
        select_a();
        CHECK(send("8003000000") == "9000");
    }
    const auto before = card.writes();
    CHECK(send("8005000001 11") == "9000");
    CHECK(card.writes() == before + 3);
}

TEST_CASE_METHOD(ProbeCard, "restore brings back memory and registry, and disarms faults") {
    const Snapshot start = card.snapshot();
    select_a();
    CHECK(send("8004000001 77") == "9000");
    card.registry().remove(Aid{"F0000000000B"});
    card.registry().install({.applet = "probe"});
    card.faults().arm(Fault::power_cut);
    card.restore(start);
    CHECK(differences(card.snapshot(), start).empty());
    CHECK(send("00A4040006 F00000000001 00") == "6A82");
    CHECK(send("00A4040006 F0000000000B 00") == "0B9000");
    CHECK(send("8004000001 77") == "9000");
}

TEST_CASE("the tear check sees just what real cuts leave") {
    const std::string profile = GENERATE("purse/purse.yaml", "careless_purse/careless.yaml");
    Card card{CARDVM_SOURCE_DIR "/examples/" + profile, {.catalog = catalog()}};
    const char* debit = "8030000004 00000001";
    const Snapshot before = card.snapshot();
    std::optional<TornState> reported;
    card.check_tearing([&](const TornState& state) { reported = state; });
    const auto writes_before = card.writes();
    REQUIRE(send(card, debit) == "9000");
    const auto writes = card.writes() - writes_before;
    const Snapshot after = card.snapshot();
    card.check_tearing(nullptr);

    std::optional<std::size_t> first_torn;
    for (std::size_t write = writes; write >= 1; --write) {
        card.restore(before);
        card.faults().arm(Fault::power_cut, write);
        CHECK_THROWS_AS(send(card, debit), PowerLoss);
        card.reset();
        if (!differences(card.snapshot(), before).empty() && !differences(card.snapshot(), after).empty()) {
            first_torn = write;
        }
    }
    REQUIRE(first_torn.has_value() == profile.starts_with("careless"));
    REQUIRE(reported.has_value() == first_torn.has_value());
    if (reported) {
        CHECK(reported->write == *first_torn);
        CHECK(reported->changed == std::vector<std::string>{"F043564D1101/balance"});
        CHECK(reported->unfinished == std::vector<std::string>{"F043564D1101/log"});
    }
}

namespace {

/// Writes two cells with no transaction. P1 says how it makes up for that.
class Stepper final : public Applet {
public:
    explicit Stepper(Services& card) : memory_{card.memory()} {
        if (memory_.cell("journal").exists()) {
            memory_.cell("journal").erase();
        }
    }

    Response process(const Command& command) override {
        memory_.cell(command.p1() == 2 ? "journal" : "first").write(hex("01"));
        if (command.p1() == 1) {
            memory_.checkpoint();
        }
        Transaction transaction{memory_};
        memory_.cell("second").write(hex("01"));
        memory_.cell("journal").erase();
        transaction.commit();
        return sw::ok;
    }

private:
    Memory& memory_;
};

}  // namespace

TEST_CASE("steps are allowed at a checkpoint, or where power-on mends them") {
    const auto applets = catalog();
    applets->add(AppletType::of<Stepper>({.name = "stepper", .summary = "", .aid = "F20000000001"}));
    for (const auto& [command, whole] : {std::pair{"80000000", false}, {"80000100", true}, {"80000200", true}}) {
        Card card{Card::empty(), {.catalog = applets}};
        card.registry().set_default(card.registry().install({.applet = "stepper"}));
        card.reset();
        bool reported = false;
        card.check_tearing([&](const TornState&) { reported = true; });
        CHECK(send(card, command) == "9000");
        CHECK(reported == !whole);
    }
}
