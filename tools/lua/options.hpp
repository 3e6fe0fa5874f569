// Tables of named options, as `suite`, `test`, `cardvm.card` and `card:install` take them.
#pragma once

#include "lua/binding.hpp"

namespace cardvm::tools::lua {

/// Each accessor gives nothing for an option that is not there, and throws an Error that names one of a wrong type.
class OptionTable {
public:
    /// Reads the table, or nil, at `index`. A key that is not `known` is an error.
    OptionTable(lua_State* state, int index, std::initializer_list<std::string_view> known);

    [[nodiscard]] std::optional<std::string> text(const char* key) const;
    [[nodiscard]] std::optional<bool> flag(const char* key) const;
    [[nodiscard]] std::optional<std::uint64_t> number(const char* key) const;
    [[nodiscard]] std::optional<Bytes> bytes(const char* key) const;
    [[nodiscard]] std::optional<Protocol> protocol(const char* key) const;
    [[nodiscard]] std::optional<Settings> settings(const char* key) const;

private:
    /// What `convert` makes of the option's value, which is at the top of the stack.
    template <typename Convert>
    auto read(const char* key, int type, Convert convert) const -> std::optional<decltype(convert())>;

    lua_State* state_;
    int index_;
    bool present_;
};

}  // namespace cardvm::tools::lua
