// `apdu` and `tlv`: building and reading commands and BER-TLV objects.
#include <cardvm/tlv.hpp>

#include "lua/binding.hpp"

namespace cardvm::tools::lua {
namespace {

void set_number_field(lua_State* state, const char* name, std::uint64_t number) {
    push_number(state, number);
    lua_setfield(state, -2, name);
}

void set_bytes_field(lua_State* state, const char* name, ByteView bytes) {
    push_bytes(state, bytes);
    lua_setfield(state, -2, name);
}

int apdu_build(lua_State* state) {
    const Bytes header = check_bytes(state, 1);
    const Bytes data = optional_bytes(state, 2);
    if (header.size() != Command::Header{}.size()) {
        throw Error{message("a command's header has 4 bytes, not ", header.size())};
    }
    if (data.size() > Command::max_data) {
        throw Error{message("a command holds at most ", Command::max_data, " bytes, not ", data.size())};
    }
    std::size_t ne = number_or(state, 3, 0, "Le", 0, Command::max_ne);
    if (ne == 0 && !lua_isnoneornil(state, 3)) {
        ne = data.size() < Command::max_short_ne ? Command::max_short_ne : Command::max_ne;
    }
    return push_bytes(state, Command{{header[0], header[1], header[2], header[3]}, data, ne}.encode());
}

int apdu_parse(lua_State* state) {
    const Bytes bytes = check_bytes(state, 1);
    const auto command = Command::parse(bytes);
    if (!command) {
        throw Error{message("these ", bytes.size(), " bytes are no command: its length fields disagree with its size")};
    }
    lua_newtable(state);
    set_number_field(state, "cla", command->cla().value());
    set_number_field(state, "ins", command->ins());
    set_number_field(state, "p1", command->p1());
    set_number_field(state, "p2", command->p2());
    set_bytes_field(state, "data", command->data());
    if (command->ne() != 0) {
        set_number_field(state, "le", command->ne());
    }
    return 1;
}

/// A number, or the tag's bytes.
Tag check_tag(lua_State* state, int index) {
    constexpr std::size_t max_tag_size = 3;
    if (lua_type(state, index) == LUA_TNUMBER) {
        return static_cast<Tag>(check_number(state, index, "a tag", 0, 0xFFFFFF));
    }
    const Bytes tag = check_bytes(state, index);
    if (tag.empty() || tag.size() > max_tag_size) {
        throw Error{message("a tag has 1 to ", max_tag_size, " bytes, not ", tag.size())};
    }
    return static_cast<Tag>(read_number(tag));
}

int tlv_build(lua_State* state) {
    const Tag tag = check_tag(state, 1);
    return push_bytes(state, tlv(tag, join_arguments(state, 2)));
}

int tlv_parse(lua_State* state) {
    const Bytes bytes = check_bytes(state, 1);
    lua_newtable(state);
    lua_Integer count = 0;
    for (const Tlv& object : TlvList{bytes}) {
        lua_newtable(state);
        set_number_field(state, "tag", object.tag);
        set_bytes_field(state, "value", object.value);
        set_bytes_field(state, "encoding", object.encoding);
        lua_rawseti(state, -2, ++count);
    }
    return 1;
}

int tlv_find(lua_State* state) {
    const Bytes bytes = check_bytes(state, 1);
    luaL_checkany(state, 2);
    ByteView value = bytes;
    for (int index = 2; index <= lua_gettop(state); ++index) {
        const auto inner = TlvList{value}.find(check_tag(state, index));
        if (!inner) {
            return push_nil(state);
        }
        value = *inner;
    }
    return push_bytes(state, value);
}

}  // namespace

void open_codecs(lua_State* state) {
    define_library(state, "apdu", {{"parse", guarded<apdu_parse>}}, guarded<apdu_build>);
    define_library(state, "tlv", {{"parse", guarded<tlv_parse>}, {"find", guarded<tlv_find>}}, guarded<tlv_build>);
}

}  // namespace cardvm::tools::lua
