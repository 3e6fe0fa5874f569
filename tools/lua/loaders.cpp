// Loading Lua code: always as text, and from files in whatever encoding an editor saved them.
#include <cardvm/text.hpp>

#include "host/console.hpp"
#include "lua/binding.hpp"

namespace cardvm::tools::lua {
namespace {

/// The searcher that `require` uses for Lua files: the script's folder, the bundled library, then `package.path`.
int search_module(lua_State* state) {
    std::string name{check_text(state, 1)};
    std::ranges::replace(name, '.', '/');
    std::vector<std::filesystem::path> candidates;
    for (const auto& folder : {context(state).folder, short_path(data_directory() / "scripts" / "lib")}) {
        candidates.push_back(folder / (name + ".lua"));
        candidates.push_back(folder / name / "init.lua");
    }
    lua_getfield(state, lua_upvalueindex(1), "searchpath");
    lua_pushvalue(state, 1);
    lua_getfield(state, lua_upvalueindex(1), "path");
    lua_call(state, 2, 1);
    if (!lua_isnil(state, -1)) {
        candidates.emplace_back(check_text(state, -1));
    }

    std::vector<std::string> missing;
    for (const auto& candidate : candidates) {
        if (std::error_code ignored; std::filesystem::is_regular_file(candidate, ignored)) {
            load_file(state, candidate);
            return 1 + push_text(state, candidate.string());
        }
        missing.push_back(message("no file '", candidate.string(), "'"));
    }
    return push_text(state, joined(missing, "\n\t"));
}

/// `load`, whose upvalue is Lua's own. Lua does not verify bytecode, so a damaged chunk could crash it.
int load_text_only(lua_State* state) {
    constexpr int mode = 3;
    lua_settop(state, std::max(lua_gettop(state), mode));
    lua_pushliteral(state, "t");
    lua_replace(state, mode);
    return lua_tocfunction(state, lua_upvalueindex(1))(state);
}

int global_loadfile(lua_State* state) {
    const bool has_environment = !lua_isnone(state, 3);
    try {
        load_file(state, check_text(state, 1));
    } catch (const Error& error) {
        push_nil(state);
        return 1 + push_text(state, error.what());
    }
    if (has_environment) {
        lua_pushvalue(state, 3);
        lua_setupvalue(state, -2, 1);
    }
    return 1;
}

int global_dofile(lua_State* state) {
    lua_settop(state, 1);
    load_file(state, check_text(state, 1));
    lua_call(state, 0, LUA_MULTRET);
    return lua_gettop(state) - 1;
}

}  // namespace

void load_text(lua_State* state, std::string_view text, const std::string& name) {
    if (luaL_loadbufferx(state, text.data(), text.size(), ("@" + name).c_str(), "t") == LUA_OK) {
        return;
    }
    std::string cause = to_text(state, -1);
    lua_pop(state, 1);
    // Lua cuts the front off a long name.
    constexpr std::size_t shortened_size = LUA_IDSIZE - 1;
    if (name.size() > shortened_size && cause.starts_with("...")) {
        cause.replace(0, shortened_size, name);
    }
    throw Error{cause.starts_with(name) ? cause : message(name, ": ", cause)};
}

void load_file(lua_State* state, const std::filesystem::path& path) { load_file(state, path, read_text_file(path)); }

void load_file(lua_State* state, const std::filesystem::path& path, std::string text) {
    if (text.starts_with("#!")) {
        text.insert(0, "--");
    }
    load_text(state, text, path.string());
}

void open_loaders(lua_State* state) {
    define_globals(state, {{"loadfile", guarded<global_loadfile>}, {"dofile", guarded<global_dofile>}});
    lua_getglobal(state, "load");
    lua_pushcclosure(state, load_text_only, 1);
    lua_setglobal(state, "load");

    // Modules written in C are left out: they are built for the Lua whose errors skip destructors.
    lua_getglobal(state, LUA_LOADLIBNAME);
    lua_getfield(state, -1, "searchers");
    lua_pushvalue(state, -2);
    lua_pushcclosure(state, guarded<search_module>, 1);
    lua_rawseti(state, -2, 2);
    for (const int searcher : {4, 3}) {
        lua_pushnil(state);
        lua_rawseti(state, -2, searcher);
    }
    lua_pop(state, 2);
}

}  // namespace cardvm::tools::lua
