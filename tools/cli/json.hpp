// JSON output.
#pragma once

#include <cardvm/description.hpp>

namespace cardvm::tools {

/// Each node is an object with `label`, `facts` (an object) and `children` (an array).
[[nodiscard]] std::string to_json(const Description& description);

}  // namespace cardvm::tools
