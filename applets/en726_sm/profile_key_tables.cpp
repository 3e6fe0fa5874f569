// The key tables of a profile, and the checks that tie them to keysets and files.
#include <map>
#include <set>

#include "file_header.hpp"
#include "profile.hpp"

namespace cardvm::en726 {
namespace {

/// What an entry for a function has to say.
struct EntryForm {
    /// The commands of the user card that the function works on; empty for any.
    std::vector<Byte> instructions;
    /// The roles of the files that it works on; empty if it touches none.
    std::vector<Role> roles{};
};

std::optional<EntryForm> entry_form(Function function) {
    switch (function) {
        case Function::compute_mac:
        case Function::verify_mac: return EntryForm{};
        case Function::compute_mac_ew:
        case Function::compute_cryptogram:
        case Function::verify_cryptogram: return EntryForm{{user_card::none}};
        case Function::compute_load_key:
            return EntryForm{{user_card::load_key_file}, {Role::master_keys, Role::diversified_keys}};
        case Function::decrease_sm:
            return EntryForm{{user_card::increase, user_card::increase_stamped}, {Role::amount}};
        case Function::increase_sm: return EntryForm{{user_card::decrease_stamped}, {Role::amount}};
        case Function::update_sm: return EntryForm{{user_card::read_record_stamped}, {Role::linear, Role::cyclic}};
        default: return std::nullopt;
    }
}

std::vector<Config> one_or_more(const Config& setting) {
    std::vector<Config> items = setting.is_list() ? setting.items() : std::vector{setting};
    if (items.empty()) {
        setting.fail("expected at least one item");
    }
    return items;
}

std::vector<Byte> read_instructions(const Config& entry, const EntryForm& form) {
    if (form.instructions.size() == 1 || (!form.instructions.empty() && !entry.find("over"))) {
        return form.instructions;
    }
    std::set<Byte> instructions;
    for (const Config& item : one_or_more(entry["over"])) {
        if (!form.instructions.empty() && std::ranges::count(form.instructions, item.byte()) == 0) {
            item.fail(message("expected ", to_hex(form.instructions, " or ")));
        }
        instructions.insert(item.byte());
    }
    return {instructions.begin(), instructions.end()};
}

std::vector<FileId> read_file_ids(const Config& entry, const EntryForm& form) {
    if (form.roles.empty()) {
        return {no_file};
    }
    std::vector<FileId> ids;
    for (const Config& item : one_or_more(entry["file"])) {
        ids.push_back(read_file_id(item.bytes(sizeof(FileId))));
    }
    return ids;
}

/// DES ignores the low bit of each byte, so keys that differ only there are one key.
std::vector<Byte> without_parity(ByteView key) {
    std::vector<Byte> bits;
    for (const Byte byte : key) {
        bits.push_back(low_byte(byte & 0xFEU));
    }
    return bits;
}

}  // namespace

std::vector<ListedPermission> read_key_table(const Config& entries, const FunctionTable& functions) {
    std::vector<ListedPermission> permissions;
    for (const Config& entry : entries.items()) {
        const Config command = entry["command"];
        const Function function = functions.named(command.text(), command);
        const auto form = entry_form(function);
        if (!form) {
            command.fail(message(command.text(), " uses no key of a keyset"));
        }
        const KeyNumber key{low_byte(entry["key"].number(1, 0xFF))};
        for (const Byte ins : read_instructions(entry, *form)) {
            for (const FileId file : read_file_ids(entry, *form)) {
                permissions.push_back({{function, ins, key, file}, entry});
            }
        }
    }
    return permissions;
}

void CrossReferences::check(const FileTree& files, bool shared_counter) const {
    check_keysets();
    check_named_files(files);
    if (!shared_counter) {
        check_credit_keys();
    }
}

void CrossReferences::check_keysets() const {
    std::set<ByteView> qualifiers;
    for (const auto& [keyset, setting] : keysets_) {
        const FileHeader header{keyset};
        if (!qualifiers.insert(header.qualifier()).second) {
            setting["qualifier"].fail("another keyset has this qualifier");
        }
        const auto table = installed(keyset.parent()).child(header.key_table());
        if (!table || FileHeader{*table}.role() != Role::key_table) {
            setting["key_table"].fail("the keyset's DF has no key table with this ID");
        }
    }
}

/// A key table names a file by its ID alone, so no other file of the module may have that ID.
void CrossReferences::check_named_files(const FileTree& files) const {
    std::multimap<FileId, Role> roles_by_id;
    for (const File file : files.all()) {
        roles_by_id.emplace(file.id(), FileHeader{file}.role());
    }
    for (const auto& [permission, setting] : permissions_) {
        const std::vector<Role> fitting = installed(entry_form(permission.function)).roles;
        if (fitting.empty()) {
            continue;
        }
        const std::string id = to_hex(to_bytes(permission.file));
        if (const std::size_t count = roles_by_id.count(permission.file); count != 1) {
            setting.fail(message("expected one file with the ID ", id, " in the module; found ", count));
        }
        if (const Role role = roles_by_id.find(permission.file)->second; std::ranges::count(fitting, role) == 0) {
            setting.fail(
                message(setting["command"].text(), " cannot work on ", id, ", whose type is ", info_of(role).setting));
        }
    }
}

/// Two counters give each value twice. With one key behind both, a stamped debit would be credited under each.
void CrossReferences::check_credit_keys() const {
    std::map<std::vector<Byte>, File> owners;
    for (const auto& [keyset, setting] : keysets_) {
        if (FileHeader{keyset}.role() != Role::master_keys) {
            continue;
        }
        for (const Permission& permission : KeyTable{key_table_of(keyset).contents()}.permissions()) {
            const auto key = KeyFile{keyset.contents()}.find(permission.key);
            if (permission.function == Function::increase_sm && key &&
                owners.emplace(without_parity(key->value), keyset).first->second != keyset) {
                setting["keys"].fail(
                    "another keyset has the same key for increase_sm, so a debit could be credited twice; "
                    "change the key, or set 'counters: shared'");
            }
        }
    }
}

}  // namespace cardvm::en726
