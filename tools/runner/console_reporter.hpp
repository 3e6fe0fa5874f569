// Results for a person: a line a test, each failure in full, and the totals.
#pragma once

#include "host/console.hpp"
#include "runner/results.hpp"

namespace cardvm::tools {

/// A failure in full: its message, where the test is, its last exchanges, and the seed that repeats it.
[[nodiscard]] std::string explain_failure(const TestResult& result, const Style& style = {});

/// Writes to standard output, and shows progress on standard error if that is a terminal.
class ConsoleReporter final : public Reporter {
public:
    enum class Detail : std::uint8_t { failures, tests, exchanges };

    explicit ConsoleReporter(Detail detail);

    [[nodiscard]] bool wants_all_events() const override { return detail_ == Detail::exchanges; }
    void begin(std::size_t tests) override;
    void report(const TestResult& result) override;
    void end(const Totals& totals) override;

private:
    void print(const TestResult& result);
    void show_progress() const;
    void hide_progress() const;

    Detail detail_;
    Style style_;
    bool shows_progress_;
    std::size_t tests_ = 0;
    Totals so_far_;
    std::string heading_;
    /// The first few, to name again at the end of a long run.
    std::vector<std::string> failures_;
};

}  // namespace cardvm::tools
