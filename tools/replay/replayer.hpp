// Holds a card against a log, or against another card, an exchange at a time.
#pragma once

#include <iosfwd>

#include "formats/log.hpp"
#include "host/connection.hpp"
#include "host/console.hpp"
#include "replay/variation.hpp"

namespace cardvm::tools {

struct ReplayOptions {
    /// The log's name, for the places of differences.
    std::string log;
    std::vector<Variation> variations{};
    Secrets secrets = Secrets::masked;
    Style style{};
};

struct ReplayTotals {
    std::size_t commands = 0;
    std::size_t same = 0;
    std::size_t different = 0;
    /// Those for which the log shows no answer.
    std::size_t unchecked = 0;
};

class Replayer {
public:
    /// With a `reference`, its answers take the place of the log's. Differences are written to `out` as they are met.
    Replayer(Connection& card, Connection* reference, ReplayOptions options, std::ostream& out)
        : card_{card}, reference_{reference}, options_{std::move(options)}, out_{out} {}

    /// Hands each entry of a log to this.
    [[nodiscard]] LogVisitor visitor();
    [[nodiscard]] const ReplayTotals& totals() const { return totals_; }

private:
    /// The command whose answer is being fetched on a channel, and how much data it has given.
    struct Fetch {
        Bytes command;
        std::size_t received = 0;
    };

    void replay_reset(const LogEntry& entry);
    void replay_command(LogEntry& entry);
    void mark_varying(ByteView command, BytePattern& expected);
    void show_difference(const LogEntry& entry, const BytePattern& expected, const Response& actual, Origin origin);
    void show_rows(std::string_view expected, std::string_view expected_note, std::string_view actual,
                   std::string_view actual_note);

    Connection& card_;
    Connection* reference_;
    ReplayOptions options_;
    std::ostream& out_;
    ReplayTotals totals_;
    OriginTracker origins_;
    std::array<Fetch, channel_count> fetches_;
};

}  // namespace cardvm::tools
