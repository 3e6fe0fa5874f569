#include "file_header.hpp"

namespace cardvm::en726 {
namespace {

using Rule = RoleInfo::Rule;
using Rules = std::array<Rule, right_count>;

// The defaults follow TS 101 207-2 tables 3 to 16, with PRO where a table leaves the choice to the provider.
constexpr Rule barred{};
constexpr Rule pro_create{"create", Access::pro};
constexpr Rule pro_rehabilitate{"rehabilitate", Access::pro};
constexpr Rule pro_invalidate{"invalidate", Access::pro};

constexpr Rules df_rules{{barred, barred, {"delete", Access::pro}, pro_create, pro_rehabilitate, pro_invalidate}};
constexpr Rules data_rules{{{"read"}, {"update"}, {"write"}, {"create"}, {"rehabilitate"}, {"invalidate"}}};
constexpr Rules directory_rules{{{"read", Access::always},
                                 {"update", Access::pro},
                                 {"write", Access::pro},
                                 barred,
                                 pro_rehabilitate,
                                 pro_invalidate}};
constexpr Rules amount_rules{{{"read", Access::pro},
                              {"decrease", Access::pro},
                              {"increase", Access::pro},
                              pro_create,
                              pro_rehabilitate,
                              pro_invalidate}};
constexpr Rules key_rules{{barred, barred, {"load_key_file", Access::pro}, barred, pro_rehabilitate, pro_invalidate}};
constexpr Rules key_table_rules{{barred, barred, barred, pro_create, barred, barred}};

constexpr auto role_infos = std::to_array<RoleInfo>({
    {Role::df, "df", df_rules},
    {Role::transparent, "transparent", data_rules},
    {Role::linear, "linear", data_rules},
    {Role::cyclic, "cyclic", data_rules},
    {Role::directory, "directory", directory_rules},
    {Role::amount, "amount", amount_rules},
    {Role::module_keys, "module_keys", key_rules},
    {Role::master_keys, "master_keys", key_rules},
    {Role::diversified_keys, "diversified_keys", key_rules},
    {Role::temporary_keys, "temporary_keys", key_rules},
    {Role::key_table, "key_table", key_table_rules},
});

}  // namespace

std::string_view word_for(Access access) {
    switch (access) {
        case Access::always: return "always";
        case Access::chv1: return "chv1";
        case Access::chv2: return "chv2";
        case Access::pro: return "pro";
        case Access::aut: return "aut";
        default: return "never";
    }
}

std::span<const RoleInfo> roles() { return role_infos; }

const RoleInfo& info_of(Role role) { return role_infos.at(static_cast<std::size_t>(role)); }

Bytes FileHeader::encode(Role role, const std::array<Access, right_count>& access, ByteView details) {
    Bytes header{static_cast<Byte>(role)};
    for (std::size_t index = 0; index < right_count; index += 2) {
        header.append(
            low_byte(static_cast<unsigned>(access.at(index)) << 4U | static_cast<unsigned>(access.at(index + 1))));
    }
    return header.append(details);
}

Access FileHeader::access(Right right) const {
    const auto index = static_cast<std::size_t>(right);
    const unsigned pair = access_nibbles()[index / 2];
    return Access{low_byte(index % 2 == 0 ? pair >> 4U : pair & 0x0FU)};
}

File key_table_of(File keyset) { return installed(installed(keyset.parent()).child(FileHeader{keyset}.key_table())); }

}  // namespace cardvm::en726
