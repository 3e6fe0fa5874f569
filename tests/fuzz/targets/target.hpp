// The fuzz targets. Each takes any bytes, and aborts if the code under test breaks a promise.
#pragma once

#include <cardvm/card.hpp>

namespace cardvm::fuzz {

/// What a target's input is, and so how it is mutated.
enum class Shape : std::uint8_t { bytes, session, damaged_session };

struct Target {
    std::string_view name;
    void (*run)(ByteView input);
    Shape shape = Shape::bytes;
};

/// Throws Error if there is none of that name.
[[nodiscard]] const Target& find_target(std::string_view name);

[[noreturn]] void fail(std::string_view promise);

inline void check(bool holds, std::string_view promise) {
    if (!holds) {
        fail(promise);
    }
}

/// Runs `action`, which may refuse its input, but only with an Error. Says whether it accepted it.
bool accepts(const std::function<void()>& action);

/// One for the process, with every module loaded: libFuzzer must see them all before it starts.
[[nodiscard]] const std::shared_ptr<Catalog>& catalog();

/// A seeded card that fails as soon as it logs the cause of a `6F00`.
[[nodiscard]] CardOptions strict_options();

/// The card that a profile's text describes. Throws Error.
[[nodiscard]] Snapshot issue_card(std::string_view profile);

void fuzz_apdu(ByteView input);
void fuzz_tlv(ByteView input);
void fuzz_atr(ByteView input);
void fuzz_profile(ByteView input);
void fuzz_script(ByteView input);
void fuzz_log(ByteView input);
void fuzz_t0(ByteView input);
void fuzz_t1(ByteView input);
void fuzz_iso_dep(ByteView input);
void fuzz_vpcd(ByteView input);
void fuzz_commands(ByteView input);
void fuzz_state(ByteView input);

}  // namespace cardvm::fuzz
