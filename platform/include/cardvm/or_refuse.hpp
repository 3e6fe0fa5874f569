// `require`, for something that a command has looked up.
#pragma once

#include <cardvm/status.hpp>
#include <optional>

namespace cardvm {

/// What was found, or else the status becomes the response: `const File ef = or_refuse(current, sw::no_current_ef)`.
template <typename T>
[[nodiscard]] T or_refuse(const std::optional<T>& found, Status otherwise) {
    if (!found) {
        refuse(otherwise);
    }
    return *found;
}

}  // namespace cardvm
