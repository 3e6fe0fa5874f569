// Bytes in Lua: a userdata that holds nothing but the bytes.
#include "lua/binding.hpp"

namespace cardvm::tools::lua {
namespace {

constexpr int max_list_depth = 16;

void require_bytes_size(std::uint64_t size) {
    if (size > max_bytes_size) {
        throw Error{message("Bytes hold at most ", max_bytes_size >> 20U, " MiB")};
    }
}

Bytes parse_hex(std::string_view text) {
    constexpr std::size_t most_quoted = 60;
    try {
        return hex(text);
    } catch (const HexError& error) {
        throw Error{message('"', text.substr(0, most_quoted), text.size() > most_quoted ? "..." : "",
                            "\" is not hex, at character ", error.column(), ": ", error.what())};
    }
}

ByteView own_bytes(lua_State* state, int index) {
    return {static_cast<const Byte*>(check_userdata(state, index, Type::bytes)), lua_rawlen(state, index)};
}

void append_value(lua_State* state, int index, Bytes& bytes, int depth);

void append_list(lua_State* state, int index, Bytes& bytes, int depth) {
    if (depth == max_list_depth) {
        throw Error{message("lists of bytes nest at most ", max_list_depth, " deep")};
    }
    luaL_checkstack(state, 4, nullptr);
    lua_Unsigned entries = 0;
    for (lua_pushnil(state); lua_next(state, index) != 0; lua_pop(state, 1)) {
        ++entries;
    }
    // A hole or a named field is then met as a nil.
    for (lua_Unsigned item = 1; item <= entries; ++item) {
        if (lua_rawgeti(state, index, static_cast<lua_Integer>(item)) == LUA_TNIL) {
            throw Error{message("expected a list of bytes, but the table has no item ", item)};
        }
        append_value(state, lua_gettop(state), bytes, depth + 1);
        lua_pop(state, 1);
    }
}

void append_value(lua_State* state, int index, Bytes& bytes, int depth) {
    switch (lua_type(state, index)) {
        case LUA_TSTRING: bytes.append(parse_hex(check_text(state, index))); break;
        case LUA_TNUMBER: bytes.append(low_byte(check_number(state, index, "a byte", 0, 0xFF))); break;
        case LUA_TTABLE: append_list(state, index, bytes, depth); break;
        default:
            if (to_userdata(state, index, Type::bytes) == nullptr) {
                const bool response = to_userdata(state, index, Type::response) != nullptr;
                throw Error{message("expected bytes, hex, a byte or a list of these, not ",
                                    response ? "a response: use its .data" : luaL_typename(state, index))};
            }
            bytes.append(own_bytes(state, index));
    }
    require_bytes_size(bytes.size());
}

/// A position counted from 1, or from the end if it is negative.
lua_Integer from_start(lua_Integer position, ByteView bytes) {
    return position < 0 ? static_cast<lua_Integer>(bytes.size()) + position + 1 : position;
}

std::optional<std::size_t> offset_of(lua_Integer position, ByteView bytes) {
    const lua_Integer counted = from_start(position, bytes);
    if (counted < 1 || counted > static_cast<lua_Integer>(bytes.size())) {
        return std::nullopt;
    }
    return static_cast<std::size_t>(counted - 1);
}

int bytes_join(lua_State* state) { return push_bytes(state, join_arguments(state, 1)); }
int bytes_from_text(lua_State* state) { return push_bytes(state, as_bytes(check_text(state, 1))); }

int bytes_from_number(lua_State* state) {
    const auto number = static_cast<std::uint64_t>(luaL_checkinteger(state, 1));
    const std::size_t size = check_number(state, 2, "the size", 1, max_bytes_size);
    if (size < sizeof number && number >> (8 * size) != 0) {
        throw Error{message(to_text(state, 1), " does not fit in ", size, size == 1 ? " byte" : " bytes")};
    }
    const std::size_t digits = std::min(size, sizeof number);
    return push_bytes(state, join(Bytes::filled(size - digits), big_endian<sizeof number>(number).view().last(digits)));
}

int bytes_zeros(lua_State* state) {
    return push_bytes(state, Bytes::filled(check_number(state, 1, "the size", 0, max_bytes_size)));
}

int bytes_to_text(lua_State* state) { return push_text(state, as_text(own_bytes(state, 1))); }

int bytes_to_number(lua_State* state) {
    const ByteView bytes = own_bytes(state, 1);
    if (bytes.size() > sizeof(lua_Integer)) {
        throw Error{message("a number has at most ", sizeof(lua_Integer), " bytes, not ", bytes.size())};
    }
    return push_number(state, read_number(bytes));
}

int bytes_to_hex(lua_State* state) {
    constexpr std::size_t max_separator_size = 8;
    const std::string_view separator = lua_isnoneornil(state, 2) ? "" : check_text(state, 2);
    luaL_argcheck(state, separator.size() <= max_separator_size, 2, "a separator has at most 8 characters");
    return push_text(state, to_hex(own_bytes(state, 1), separator));
}

int bytes_rep(lua_State* state) {
    const ByteView bytes = own_bytes(state, 1);
    const std::uint64_t count = check_number(state, 2, "the count", 0, max_bytes_size);
    require_bytes_size(count * bytes.size());
    Bytes result;
    while (result.size() < count * bytes.size()) {
        result.append(bytes);
    }
    return push_bytes(state, result);
}

int bytes_sub(lua_State* state) {
    const ByteView bytes = own_bytes(state, 1);
    const lua_Integer first = std::max<lua_Integer>(from_start(luaL_checkinteger(state, 2), bytes), 1);
    const lua_Integer last =
        std::min(from_start(luaL_optinteger(state, 3, -1), bytes), static_cast<lua_Integer>(bytes.size()));
    if (first > last) {
        return push_bytes(state, {});
    }
    return push_bytes(state, bytes.first(static_cast<std::size_t>(last)).from(static_cast<std::size_t>(first - 1)));
}

int bytes_with(lua_State* state) {
    Bytes bytes{own_bytes(state, 1)};
    const auto offset = offset_of(luaL_checkinteger(state, 2), bytes);
    if (!offset) {
        throw Error{message("there is no byte ", to_text(state, 2), " in ", bytes.size())};
    }
    const Bytes replacement = check_bytes(state, 3);
    luaL_argcheck(state, replacement.size() == 1, 3, "one byte expected");
    bytes[*offset] = replacement[0];
    return push_bytes(state, bytes);
}

int bytes_at(lua_State* state) {
    const ByteView bytes = own_bytes(state, 1);
    const auto offset = lua_type(state, 2) == LUA_TNUMBER ? offset_of(lua_tointeger(state, 2), bytes) : std::nullopt;
    return offset ? push_number(state, bytes[*offset]) : push_nil(state);
}

int bytes_size(lua_State* state) { return push_number(state, own_bytes(state, 1).size()); }

int bytes_equal(lua_State* state) {
    const bool both = to_userdata(state, 1, Type::bytes) != nullptr && to_userdata(state, 2, Type::bytes) != nullptr;
    return push_flag(state, both && own_bytes(state, 1) == own_bytes(state, 2));
}

int bytes_xor(lua_State* state) {
    const Bytes left = check_bytes(state, 1);
    const Bytes right = check_bytes(state, 2);
    if (left.size() != right.size()) {
        throw Error{message("exclusive or needs equal sizes, not ", left.size(), " and ", right.size())};
    }
    return push_bytes(state, exclusive_or(left, right));
}

int bytes_complement(lua_State* state) {
    const ByteView bytes = own_bytes(state, 1);
    return push_bytes(state, exclusive_or(bytes, Bytes::filled(bytes.size(), 0xFF)));
}

}  // namespace

int push_bytes(lua_State* state, ByteView bytes) {
    require_bytes_size(bytes.size());
    std::ranges::copy(bytes, static_cast<Byte*>(push_userdata(state, Type::bytes, bytes.size())));
    return 1;
}

Bytes check_bytes(lua_State* state, int index) {
    Bytes bytes;
    append_value(state, lua_absindex(state, index), bytes, 0);
    return bytes;
}

Bytes optional_bytes(lua_State* state, int index) {
    return lua_isnoneornil(state, index) ? Bytes{} : check_bytes(state, index);
}

Bytes join_arguments(lua_State* state, int first) {
    Bytes bytes;
    for (int index = first, last = lua_gettop(state); index <= last; ++index) {
        append_value(state, index, bytes, 0);
    }
    return bytes;
}

void open_bytes(lua_State* state) {
    define_type(state, Type::bytes,
                {
                    {"__len", guarded<bytes_size>},
                    {"__eq", guarded<bytes_equal>},
                    {"__concat", guarded<bytes_join>},
                    {"__bxor", guarded<bytes_xor>},
                    {"__bnot", guarded<bytes_complement>},
                    {"__tostring", guarded<bytes_to_hex>},
                },
                guarded<bytes_at>);
    add_methods(state, Type::bytes,
                {
                    {"hex", guarded<bytes_to_hex>},
                    {"text", guarded<bytes_to_text>},
                    {"number", guarded<bytes_to_number>},
                    {"rep", guarded<bytes_rep>},
                    {"sub", guarded<bytes_sub>},
                    {"with", guarded<bytes_with>},
                });
    define_library(
        state, "bytes",
        {{"text", guarded<bytes_from_text>}, {"number", guarded<bytes_from_number>}, {"zeros", guarded<bytes_zeros>}},
        guarded<bytes_join>);
    define_globals(state, {{"hex", guarded<bytes_join>}});
}

}  // namespace cardvm::tools::lua
