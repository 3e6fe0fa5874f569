// Lua values as source text, for recordings.
#pragma once

#include "lua/binding.hpp"

namespace cardvm::tools::lua {

/// An expression that gives the value at `index`, which is made of tables, strings, numbers, booleans and bytes.
[[nodiscard]] std::string to_source(lua_State* state, int index);

}  // namespace cardvm::tools::lua
