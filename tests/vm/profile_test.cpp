#include "probe.hpp"
#include "support/scratch.hpp"

using namespace probe;

namespace {

/// The error that a profile gets, without its folder.
std::string profile_error(const std::string& yaml) {
    const Scratch scratch;
    try {
        const Card card{scratch.write("p.yaml", yaml), {.catalog = catalog()}};
    } catch (const Error& error) {
        std::string text = error.what();
        const std::string folder = scratch.path("");
        const std::size_t position = text.find(folder);
        return position == std::string::npos ? text : text.erase(position, folder.size());
    }
    return "no error";
}

std::string gscis_error(const std::string& settings) {
    return profile_error("instances:\n  - applet: gscis\n    settings:\n      " + settings + "\n");
}

}  // namespace

TEST_CASE("a profile gives the ATR, protocols, instances, default and personalisation") {
    const Scratch scratch;
    Card card{scratch.write("p.yaml", R"(
atr: 3B 02 14 50
protocols: t0
default: 0011E50000
instances:
  - applet: social
  - applet: probe
    aid: 0011E50000
    parameters: "01"
    personalise:
      - 80 04 00 00 01 02
      - reset
      - {send: 80 FF 00 00, expect: 6d xx}
)"),
              {.catalog = catalog()}};
    CHECK(card.atr() == hex("3B021450"));
    CHECK(card.protocols() == std::vector{Protocol::t0});
    CHECK(send(card, "8003000001") == "029000");
    CHECK_THROWS_WITH(Card(card.snapshot(), {.protocol = Protocol::t1}), mentions("does not offer t1, only t0"));
}

TEST_CASE("`like` starts from a built-in card, and settings can be laid over a profile") {
    const Scratch scratch;
    const std::string profile = scratch.write("p.yaml",
                                              "default: gscis\ninstances:\n\t- like: gscis\n"
                                              "\t\tsettings: {pins: {0: {tries: 9}}}\n");
    Card card{profile};
    CHECK(send(card, "00200000") == "63C9");
    CHECK(send(card, "0020000008 0001000200030004") == "9000");

    const Config pin = Config::map({{"0", Config::map({{"value", Config::scalar("1234")}})}});
    Card changed{profile, {.settings = Config::map({{"pins", pin}})}};
    CHECK(send(changed, "0020000002 1234") == "9000");
}

TEST_CASE("a slip in a profile gets its line, its cause and what was expected") {
    const auto [yaml, expected] = GENERATE(table<std::string, std::string>({
        {"", "p.yaml:1: the key 'instances' is missing"},
        {"just text", "p.yaml:1:1: expected a map"},
        {"instances: []\nprotocol: t0", "p.yaml:2:11: unknown key 'protocol'; did you mean 'protocols'?"},
        {"instances: []\ncolour: red", "unknown key 'colour'; expected one of description, "},
        {"instnaces: []", "p.yaml:1:1: expected the key 'instances', found 'instnaces'"},
        {"instances: []\nprotocols: [t2]", "p.yaml:2:13: expected one of t0, t1, tcl; found 't2'"},
        {"instances: []\nprotocols: []", "expected at least one"},
        {"instances: []\nmemory: lots", "expected a number from 0 to 67108864, found 'lots'"},
        {"instances: []\ndefault: probe", "p.yaml:2:10: expected the applet or the AID of one of the instances"},
        {"instances: []\ninstances: []", "p.yaml:2:1: the key 'instances' is given twice"},
        {"instances: []\n---\ninstances: []", "found a second"},
        {"instances: [", "not valid YAML"},
        {"instances: probe", "expected a list, found 'probe'"},
        {"instances:\n  - applet: [a]", "expected a single value, found a list"},
        {"instances:\n  - applet: /tmp/evil", "p.yaml:2:13: no module has the applet '/tmp/evil'"},
        {"instances:\n  - like: gsics", "'gsics' is no built-in card"},
        {"instances:\n  - applet: probe\n    aid: 0011E5", "p.yaml:3:10: expected 5 to 16 bytes in hex, found 3"},
        {"instances:\n  - applet: probe\n    aid: \"0011E5000G\"", "p.yaml:3:20: expected a hex digit, found 'G'"},
        {"instances:\n  - applet: probe\n    setings:\n      a: 1", "p.yaml:3:5: unknown key 'setings'"},
        {"instances:\n  - applet: probe\n    settings: 5", "expected a map, found '5'"},
        {"instances:\n  - applet: probe\n    settings: {shy: maybe}", "expected one of true, false"},
        {"instances:\n  - applet: probe\n  - applet: probe", "p.yaml:3:5: cannot install probe as F00000000001"},
        {"instances:\n  - applet: probe\n    personalise: [80FF0000]",
         "p.yaml:3:19: personalising probe: expected 9000, got 6D00"},
        {"instances:\n  - applet: probe\n    personalise: [{send: 00, expect: 9}]", "expected a status word"},
    }));
    CHECK_THAT(profile_error(yaml), mentions(expected));
}

TEST_CASE("a slip in the settings of gscis gets its line too") {
    const auto [settings, expected] = GENERATE(table<std::string, std::string>({
        {"files: {0001: {data: AA, raed: pin}}", "p.yaml:4:38: unknown key 'raed'; did you mean 'read'?"},
        {"files: {0001: {data: AA, read: pin}}", "the rule needs PIN 0"},
        {"files: {0001: {data: AA, read: xauth, key: 2}}", "the rule needs key 2"},
        {"files: {0001: {read: always}}", "expected 'data' or a 'size'"},
        {"files: {3F00: {data: AA}}", "the file ID 3F00 is taken"},
        {"pins: {64: {value: AA}}", "expected a reference"},
        {"keys: {0: {algorithm: 3des, value: 0102030405060708090A0B0C0D0E0F1011, uses: []}}", "found 17"},
        {"keys: {0: {algorithm: rsa, value: AA, uses: []}}", "PKCS #8"},
    }));
    CHECK_THAT(gscis_error(settings), mentions(expected));
}

TEST_CASE("aliases work, but neither they nor nesting can blow a profile up") {
    CHECK(gscis_error("files: {0001: &same {data: AA}, 0002: *same}") == "no error");
    std::string bomb = "a0: &a0 [x, x, x, x, x, x, x, x]\n";
    for (int level = 1; level < 20; ++level) {
        const std::string alias = message("*a", level - 1);
        bomb += message("a", level, ": &a", level, " [", alias, ", ", alias, ", ", alias, ", ", alias, "]\n");
    }
    CHECK_THAT(profile_error(bomb), mentions("over the limit of 200000 values"));
    CHECK_THAT(profile_error("a: &a [*a]"), mentions("an alias stands inside what it names"));
    CHECK_THAT(profile_error("a: " + std::string(5000, '[') + std::string(5000, ']')), mentions("limit of 32"));
    CHECK_THROWS_WITH(Card{"absent"}, mentions("'absent' is no built-in card, and no file has that name"));
}
