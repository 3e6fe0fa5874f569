// One test in the HTML report.
#pragma once

#include "runner/results.hpp"

namespace cardvm::tools {

/// `passed`, `failed` or `skipped`, as both a word and a class of the style sheet.
[[nodiscard]] std::string_view outcome_word(Outcome outcome);

/// The first word of a test's name if it is an ID such as `6.1.2a` or `FU_VM_VA_01`, and else nothing.
[[nodiscard]] std::string_view test_id(std::string_view name);

/// A `<details>` element with the test's exchanges, which is open if the test failed.
[[nodiscard]] std::string test_markup(const TestResult& result, std::string_view anchor);

/// `12 ms` or `3.4 s`.
[[nodiscard]] std::string duration_text(std::chrono::nanoseconds duration);

}  // namespace cardvm::tools
