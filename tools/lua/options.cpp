#include "lua/options.hpp"

#include "host/console.hpp"

namespace cardvm::tools::lua {
namespace {

/// Turns Lua values into the Config that the same words in a profile would give.
class SettingsReader {
public:
    explicit SettingsReader(lua_State* state) : state_{state}, location_{caller(state)} {}

    /// Reads the value at the top of the stack.
    Settings read(int depth) {
        if (depth > max_depth || ++values_ > max_values) {
            throw Error{message("settings hold at most ", max_values, " values, nested ", max_depth, " deep")};
        }
        luaL_checkstack(state_, 4, nullptr);
        if (!lua_istable(state_, -1)) {
            std::string text = scalar_text(-1);
            std::string fingerprint = message(text.size(), ':', text);
            return {Config::scalar(std::move(text), location_), std::move(fingerprint)};
        }
        return depth > 0 && is_list() ? read_list(depth) : read_map(depth);
    }

private:
    static constexpr int max_depth = 32;
    static constexpr std::size_t max_values = 1'000'000;

    [[nodiscard]] std::string scalar_text(int index) const {
        const int type = lua_type(state_, index);
        if (type != LUA_TSTRING && type != LUA_TNUMBER && type != LUA_TBOOLEAN &&
            to_userdata(state_, index, Type::bytes) == nullptr) {
            throw Error{message("settings hold text, numbers, booleans, bytes and tables, not a ",
                                luaL_typename(state_, index))};
        }
        return to_text(state_, index);
    }

    [[nodiscard]] bool is_list() const {
        lua_Unsigned entries = 0;
        for (lua_pushnil(state_); lua_next(state_, -2) != 0; lua_pop(state_, 1)) {
            ++entries;
        }
        return entries == lua_rawlen(state_, -1);
    }

    Settings read_list(int depth) {
        std::vector<Config> items;
        std::string fingerprint = "[";
        while (items.size() < lua_rawlen(state_, -1)) {
            lua_rawgeti(state_, -1, static_cast<lua_Integer>(items.size()) + 1);
            const Settings item = read(depth + 1);
            lua_pop(state_, 1);
            items.push_back(item.config);
            fingerprint += item.fingerprint;
        }
        return {Config::list(std::move(items), location_), fingerprint + ']'};
    }

    Settings read_map(int depth) {
        // Sorted, since Lua's order differs from run to run.
        std::map<std::string, Settings> sorted;
        for (lua_pushnil(state_); lua_next(state_, -2) != 0; lua_pop(state_, 1)) {
            sorted.emplace(scalar_text(-2), read(depth + 1));
        }
        std::vector<Config::Entry> entries;
        std::string fingerprint = "{";
        for (const auto& [key, value] : sorted) {
            entries.emplace_back(key, value.config);
            fingerprint += message(key.size(), ':', key, value.fingerprint);
        }
        return {Config::map(std::move(entries), location_), fingerprint + '}'};
    }

    lua_State* state_;
    Location location_;
    std::size_t values_ = 0;
};

}  // namespace

OptionTable::OptionTable(lua_State* state, int index, std::initializer_list<std::string_view> known)
    : state_{state}, index_{index}, present_{!lua_isnoneornil(state, index)} {
    if (!present_) {
        return;
    }
    luaL_checktype(state, index, LUA_TTABLE);
    for (lua_pushnil(state); lua_next(state, index) != 0; lua_pop(state, 1)) {
        if (const std::string key = to_text(state, -2); std::ranges::find(known, key) == known.end()) {
            throw Error{message("unknown option '", key, "'; expected one of ", joined(known))};
        }
    }
}

template <typename Convert>
auto OptionTable::read(const char* key, int type, Convert convert) const -> std::optional<decltype(convert())> {
    if (!present_) {
        return std::nullopt;
    }
    std::optional<decltype(convert())> value;
    if (const int found = lua_getfield(state_, index_, key); found != LUA_TNIL) {
        if (type != LUA_TNONE && found != type) {
            throw Error{message("the option '", key, "' must be a ", lua_typename(state_, type), ", not a ",
                                lua_typename(state_, found))};
        }
        value = convert();
    }
    lua_pop(state_, 1);
    return value;
}

std::optional<std::string> OptionTable::text(const char* key) const {
    return read(key, LUA_TSTRING, [this] { return to_text(state_, -1); });
}

std::optional<bool> OptionTable::flag(const char* key) const {
    return read(key, LUA_TBOOLEAN, [this] { return lua_toboolean(state_, -1) != 0; });
}

std::optional<std::uint64_t> OptionTable::number(const char* key) const {
    return read(key, LUA_TNUMBER, [&] { return check_number(state_, -1, message("the option '", key, "'"), 0); });
}

std::optional<Bytes> OptionTable::bytes(const char* key) const {
    return read(key, LUA_TNONE, [this] { return check_bytes(state_, -1); });
}

std::optional<Protocol> OptionTable::protocol(const char* key) const {
    const auto name = text(key);
    const auto parsed = name ? parse_protocol(*name) : std::nullopt;
    if (name && !parsed) {
        throw Error{message("the option '", key, "' must be t0, t1 or tcl, not '", *name, "'")};
    }
    return parsed;
}

std::optional<Settings> OptionTable::settings(const char* key) const {
    return read(key, LUA_TTABLE, [this] { return SettingsReader{state_}.read(0); });
}

}  // namespace cardvm::tools::lua
