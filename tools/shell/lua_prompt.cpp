#include "shell/lua_prompt.hpp"

#include <ostream>

#include "host/console.hpp"
#include "lua/binding.hpp"

namespace cardvm::tools {
namespace {

/// All that a signal handler may touch.
volatile std::sig_atomic_t interrupt_asked = 0;

/// Once it has struck it strikes at every instruction, so that no loop around a `pcall` can go on.
void stop_if_interrupted(lua_State* state, lua_Debug* /*event*/) {
    if (interrupt_asked != 0) {
        lua_sethook(state, stop_if_interrupted, LUA_MASKCOUNT, 1);
        lua::raise(state, Error{"interrupted"});
    }
}

constexpr std::string_view prompt_chunk = "shell";

bool load_typed(lua_State* state, const std::string& text) {
    lua_settop(state, 0);
    return luaL_loadbufferx(state, text.data(), text.size(), message('=', prompt_chunk).c_str(), "t") == LUA_OK;
}

void print_values(lua_State* state, std::ostream& out) {
    std::vector<std::string> values;
    luaL_checkstack(state, LUA_MINSTACK, "too many values to print");
    for (int index = 1; index <= lua_gettop(state); ++index) {
        // The trace has shown a response already.
        if (lua::to_userdata(state, index, lua::Type::response) == nullptr) {
            values.push_back(printable(lua::to_text(state, index), Lines::many));
        }
    }
    out << joined(values, "\t") << (values.empty() ? "" : "\n");
}

/// The place says nothing of a line that was just typed.
std::string_view without_prompt_place(std::string_view error) {
    const std::string first_line = message(prompt_chunk, ":1");
    if (error.starts_with(first_line + ": ")) {
        error.remove_prefix(first_line.size() + 2);
    }
    const std::string last_call = "\n  called from " + first_line;
    return error.ends_with(last_call) ? error.substr(0, error.size() - last_call.size()) : error;
}

void add_text_keys(lua_State* state, std::vector<std::string>& names) {
    for (lua_pushnil(state); lua_next(state, -2) != 0; lua_pop(state, 1)) {
        if (lua_type(state, -2) == LUA_TSTRING && !lua::check_text(state, -2).starts_with('_')) {
            names.emplace_back(lua::check_text(state, -2));
        }
    }
}

}  // namespace

InterruptHandler::InterruptHandler() {
    struct sigaction action {};
    action.sa_handler = [](int /*signal*/) { interrupt_asked = 1; };
    sigaction(SIGINT, &action, &previous_);
}

InterruptHandler::~InterruptHandler() { sigaction(SIGINT, &previous_, nullptr); }

bool evaluate(Interpreter& interpreter, std::string_view text, std::ostream& out) {
    constexpr int instructions_between_looks = 1000;
    bool whole = true;
    interrupt_asked = 0;
    try {
        interpreter.protect([&](lua_State* state) {
            if (!load_typed(state, message("return ", text)) && !load_typed(state, std::string{text})) {
                const std::string error = lua::to_text(state, -1);
                whole = !error.ends_with("<eof>");
                if (whole) {
                    lua::raise_again(state, error);
                }
                return;
            }
            lua_sethook(state, stop_if_interrupted, LUA_MASKCOUNT, instructions_between_looks);
            lua_call(state, 0, LUA_MULTRET);
            print_values(state, out);
        });
    } catch (const ScriptError& error) {
        throw ScriptError{std::string{without_prompt_place(error.what())}, error.failed_check()};
    }
    return whole;
}

std::vector<std::string> lua_names(Interpreter& interpreter, std::string_view path) {
    std::vector<std::string> names;
    // Only raw access, so that completing a word runs none of the user's code.
    interpreter.protect([&](lua_State* state) {
        lua_pushglobaltable(state);
        while (!path.empty() && lua_istable(state, -1)) {
            const std::string_view name = path.substr(0, path.find('.'));
            path.remove_prefix(std::min(path.size(), name.size() + 1));
            lua::push_text(state, name);
            lua_rawget(state, -2);
            lua_remove(state, -2);
        }
        if (!path.empty()) {
            return;
        }
        if (lua_istable(state, -1)) {
            add_text_keys(state, names);
        }
        for (const char* field : {"__index", lua::methods_field}) {
            const int type = luaL_getmetafield(state, 1, field);
            if (type == LUA_TTABLE) {
                add_text_keys(state, names);
            }
        }
    });
    return names;
}

}  // namespace cardvm::tools
