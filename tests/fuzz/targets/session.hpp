// The input of the card targets: a card, and what is done to it. It is text, a line each, so that a finding can be
// read.
//
//     card NAME                    start from a built-in card
//     cell HEX OWNER/NAME          set a cell of its memory; `counter` sets a retry counter
//     protocol t0                  run this protocol
//     send HEX                     a command
//     forge HEX                    a command whose cryptograms and MACs pass as right
//     expect HEX                   the last response, for a regression test
//     reset
//     random HEX                   the card's next random bytes
//     power_cut NN                 and likewise each other Fault: it strikes at its NNth opportunity
#pragma once

#include <cardvm/card.hpp>

namespace cardvm::fuzz {

struct Step {
    /// The faults are in the order of Fault.
    enum class Kind : std::uint8_t {
        power_cut,
        failed_write,
        retried_write,
        damaged_write,
        doubtful_read,
        garbled_message,
        send,
        forge,
        expect,
        reset,
        random,
    };

    Kind kind = Kind::send;
    std::vector<Byte> bytes{};

    [[nodiscard]] bool is_command() const { return kind == Kind::send || kind == Kind::forge; }
};

struct CellSetting {
    std::string path;
    Content content;
};

struct Session {
    std::string card;
    std::vector<CellSetting> cells;
    std::optional<Protocol> protocol;
    std::vector<Step> steps;

    /// A session with no steps yet that starts as `card` now is.
    [[nodiscard]] static Session starting_as(const Card& card);
    /// Passes over the lines that it does not know.
    [[nodiscard]] static Session parse(std::string_view text);
    [[nodiscard]] std::string text() const;
    [[nodiscard]] Snapshot memory() const;
};

/// The card's randomness at a session's first step.
inline constexpr std::uint64_t session_seed = 1;

/// Plays a session on a sound card, checks the card's promises, and gives its responses.
std::vector<Bytes> play(const Session& session);

}  // namespace cardvm::fuzz
