// Whether a command is atomic under a power cut at each of its writes.
#pragma once

#include "machine.hpp"

namespace cardvm::vm {

/// From a cut onwards the memory takes no write, so a cut leaves exactly what is committed at that moment. One run of
/// the command therefore shows the result of every cut, and the session goes on undisturbed.
[[nodiscard]] Response transmit_checking_tears(Machine& card, ByteView command,
                                               const std::function<void(const TornState&)>& report);

}  // namespace cardvm::vm
