#include "lua/stack_reserve.hpp"

#include <new>

#include "lua/binding.hpp"

namespace cardvm::tools::lua {
namespace {

constexpr int main_stack_slots = 16384;
constexpr int coroutine_stack_slots = 1024;

/// Its upvalue is `coroutine.create`, which gives a thread, or `coroutine.wrap`, which gives a closure over one.
int make_coroutine_with_reserve(lua_State* state) {
    luaL_checktype(state, 1, LUA_TFUNCTION);
    lua_pushvalue(state, lua_upvalueindex(1));
    lua_pushvalue(state, 1);
    lua_call(state, 1, 1);
    const int made = lua_gettop(state);
    if (lua_isfunction(state, made)) {
        lua_getupvalue(state, made, 1);
    }
    if (lua_checkstack(lua_tothread(state, -1), coroutine_stack_slots) == 0) {
        lua_pushliteral(state, "not enough memory");
        return lua_error(state);
    }
    lua_settop(state, made);
    return 1;
}

}  // namespace

void reserve_main_stack(lua_State* state) {
    if (lua_checkstack(state, main_stack_slots) == 0) {
        throw std::bad_alloc{};
    }
}

void reserve_coroutine_stacks(lua_State* state) {
    lua_getglobal(state, LUA_COLIBNAME);
    for (const char* name : {"create", "wrap"}) {
        lua_getfield(state, -1, name);
        lua_pushcclosure(state, make_coroutine_with_reserve, 1);
        lua_setfield(state, -2, name);
    }
    lua_pop(state, 1);
}

}  // namespace cardvm::tools::lua
