#include "probe.hpp"
#include "support/scratch.hpp"

using namespace probe;

TEST_CASE_METHOD(ProbeCard, "two instances of one applet share nothing") {
    select_a();
    CHECK(send("8004000001 77") == "9000");
    CHECK(send("8002000002") == "01019000");
    CHECK(send("00A4040006 F0000000000B 00") == "0B9000");
    CHECK(send("8003000000") == "9000");
    CHECK(send("8002000002") == "01019000");
}

TEST_CASE_METHOD(ProbeCard, "an applet installs by name or AID, with parameters, and deletion frees its memory") {
    Registry& registry = card.registry();
    const std::size_t free = registry.free_memory();
    for (const char* name : {"probe", "F00000000001", "f0 00 00 00 00"}) {
        const Aid aid = registry.install({.applet = name, .aid = Aid{"D276000001"}, .parameters = hex("C0FFEE")});
        CHECK(registry.find(aid)->applet == "probe");
        CHECK(send("00A4040005 D276000001 00") == "019000");
        CHECK(send("8003000000") == "C0FFEE9000");
        CHECK_REPORTS(registry.remove(aid), instance_in_use);
        select_a();
        registry.remove(aid);
        CHECK(registry.free_memory() == free);
        CHECK_REPORTS(registry.remove(aid), no_such_instance);
    }
    CHECK(registry.instances().size() == 3);
}

TEST_CASE_METHOD(ProbeCard, "a failed installation names the applet and the cause, and leaves nothing") {
    Registry& registry = card.registry();
    const Snapshot before = card.snapshot();
    CHECK_THROWS_WITH(registry.install({.applet = "probe", .parameters = hex("BAD0")}),
                      mentions("cannot install probe as F00000000001: it refused with 6A80"));
    CHECK_THROWS_WITH(registry.install({.applet = "probe", .settings = Config::map({{"sky", Config::scalar("true")}})}),
                      mentions("did you mean 'shy'"));
    CHECK_THROWS_WITH(registry.install({.applet = "absent"}), mentions("no module has the applet 'absent'"));
    CHECK_REPORTS(registry.install({.applet = "probe", .aid = Aid{"F0000000000A"}}), aid_in_use);
    CHECK_REPORTS(registry.install({.applet = "probe", .quota = 3}), memory_full);
    CHECK(differences(card.snapshot(), before).empty());
    CHECK(registry.instances().size() == 3);
}

TEST_CASE_METHOD(ProbeCard, "a card holds a limited number of instances") {
    for (std::size_t count = 3; count < Registry::max_instances; ++count) {
        card.registry().install({.applet = "probe", .aid = Aid{big_endian<8>(count)}});
    }
    CHECK_THROWS_WITH(card.registry().install({.applet = "probe"}), mentions("at most 1024 instances"));
}

TEST_CASE_METHOD(ProbeCard, "a locked instance cannot be selected, and only a profile grants the registry") {
    card.registry().set_locked(Aid{"F0000000000A"}, true);
    CHECK(send("00A4040005 F000000000 00") == "0B9000");
    CHECK(send("80080000") == "6982");

    const Scratch scratch;
    Card managed{scratch.write("card.yaml",
                               "default: social\ninstances:\n  - {applet: probe, privileges: [registry]}\n"
                               "  - applet: social\n"),
                 {.catalog = catalog()}};
    CHECK(probe::send(managed, "00A4040000") == "019000");
    CHECK(probe::send(managed, "80080000") == "9000");
    managed.registry().set_card_locked(true);
    managed.reset();
    CHECK(managed.selected()->manifest.name == "probe");
    CHECK(probe::send(managed, "00A4040006 F10000000001 00") == "6A82");
}

TEST_CASE_METHOD(ProbeCard, "a shared interface knows its caller, and holds its server on the card") {
    select_a();
    CHECK(send("8007000006 F0000000000B 00") == "F0000000000A9000");
    CHECK_REPORTS(card.registry().remove(Aid{"F0000000000B"}), instance_in_use);
    CHECK(send("8007000006 F000000000EE 00") == "9000");
    card.registry().remove(Aid{"F0000000000B"});
    CHECK(send("8007000006 F0000000000B 00") == "9000");
}

TEST_CASE("a module for another SDK, or no module at all, is refused in clear words") {
    Catalog applets{{CARDVM_BUILD_DIR "/tests/bad_modules"}};
    CHECK_THROWS_WITH(applets.find("other_sdk"), mentions("other_sdk.so: the module was built for version 999"));
    CHECK_THROWS_WITH(applets.find("no_applet"), mentions("it has no CARDVM_MODULE"));
    CHECK_THROWS_WITH(applets.load(CARDVM_SOURCE_DIR "/CMakeLists.txt"), mentions("cannot be loaded"));
    CHECK_THROWS_WITH(applets.find("../../examples/purse"), mentions("no module has the applet"));
    CHECK_THROWS_WITH(applets.add(AppletType::of<Probe>({.name = "a b", .summary = "", .aid = ""})), mentions("name"));
    CHECK_THROWS_WITH(applets.add(AppletType::of<Probe>({.name = "a", .summary = "", .aid = "00"})), mentions("AID"));

    std::vector<std::string> problems;
    CHECK_FALSE(applets.all(&problems).empty());
    CHECK(problems.size() == 2);
    CHECK(applets.find("F043564D05").manifest.name == "gscis");
}
