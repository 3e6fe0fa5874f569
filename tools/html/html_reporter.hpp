// Results as one page that needs no other file.
#pragma once

#include <filesystem>
#include <fstream>

#include "runner/results.hpp"

namespace cardvm::tools {

/// What a reader needs to know of a run, such as `{"Protocol", "t0"}`.
using ReportFacts = std::vector<std::pair<std::string, std::string>>;

class HtmlReporter final : public Reporter {
public:
    HtmlReporter(std::filesystem::path file, ReportFacts facts) : path_{std::move(file)}, facts_{std::move(facts)} {}

    [[nodiscard]] bool wants_all_events() const override { return true; }
    /// Throws Error if the file cannot be written, before any test has run.
    void begin(std::size_t tests) override;
    void report(const TestResult& result) override;
    void end(const Totals& totals) override;

private:
    /// The tests of one standard, or of one suite that names none.
    struct Group {
        std::string title;
        Totals totals{};
        std::size_t longest_id = 0;
        /// Of the tests that have an ID, and of the others.
        std::string cells{};
        std::string further_cells{};
        /// Each suite's heading and tests.
        std::string suites{};
        std::string last_suite{};
    };

    Group& group_of(const TestResult& result);
    void write_header(const Totals& totals);
    void write_totals(const Totals& totals);
    void write_groups();
    void require_writable() const;

    std::filesystem::path path_;
    ReportFacts facts_;
    std::ofstream out_;
    std::vector<Group> groups_;
    std::string failures_;
    std::size_t reported_ = 0;
    std::uint64_t seed_ = 0;
};

}  // namespace cardvm::tools
