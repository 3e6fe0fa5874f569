// Keeps Lua's stacks from moving.
//
// Debian 12's Lua 5.4.4 uses a stale pointer after a `__concat` metamethod, so it corrupts memory if the stack has
// moved meanwhile: because it had to grow, or because the collector shrank it. `a .. b` on Bytes is such a call. Lua
// never shrinks a stack below what its bottom frame has reserved, so a generous reserve there rules out both, short of
// a recursion thousands of slots deep.
#pragma once

struct lua_State;

namespace cardvm::tools::lua {

/// For the main thread, while no function runs on it. Throws std::bad_alloc.
void reserve_main_stack(lua_State* state);
/// Makes each new coroutine start with a reserve.
void reserve_coroutine_stacks(lua_State* state);

}  // namespace cardvm::tools::lua
