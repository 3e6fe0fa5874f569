// How the outcome of a test travels from the process that ran it to the one that reports it.
#pragma once

#include <cardvm/catalog.hpp>

#include "runner/results.hpp"

namespace cardvm::tools {

/// Only what running the test adds: its outcome, message, duration and events.
[[nodiscard]] std::string encode_result(const TestResult& result);
/// Applets travel by name, and are looked up in `catalog`.
void decode_result(std::string_view encoded, Catalog& catalog, TestResult& result);

}  // namespace cardvm::tools
