#include "key_files.hpp"

namespace cardvm::en726 {
namespace {

/// Takes the first key off `rest`.
StoredKey take_key(ByteView& rest) {
    const StoredKey key{rest[1], rest.sub(2, rest[0])};
    rest = rest.from(2 + key.value.size());
    return key;
}

}  // namespace

std::optional<StoredKey> KeyFile::find(KeyNumber number) const {
    ByteView rest = contents_.from(1);
    for (unsigned position = 1; !rest.empty(); ++position) {
        const StoredKey key = take_key(rest);
        if (position == static_cast<unsigned>(number)) {
            return key;
        }
    }
    return std::nullopt;
}

std::vector<StoredKey> KeyFile::keys() const {
    std::vector<StoredKey> keys;
    for (ByteView rest = contents_.from(1); !rest.empty();) {
        keys.push_back(take_key(rest));
    }
    return keys;
}

Bytes Permission::encode() const {
    return join(static_cast<Byte>(function), user_card_ins, static_cast<Byte>(key), to_bytes(file));
}

Permission Permission::decode(ByteView entry) {
    return {Function{entry[0]}, entry[1], KeyNumber{entry[2]}, read_file_id(entry, 3)};
}

template <typename Predicate>
bool KeyTable::any(const Predicate& matches) const {
    for (ByteView rest = contents_; !rest.empty(); rest = rest.from(Permission::size)) {
        if (matches(Permission::decode(rest))) {
            return true;
        }
    }
    return false;
}

bool KeyTable::links(Function function, KeyNumber key) const {
    return any([=](const Permission& entry) { return entry.function == function && entry.key == key; });
}

bool KeyTable::links(Function function, KeyNumber key, Byte user_card_ins) const {
    return any([=](const Permission& entry) {
        return entry.function == function && entry.key == key && entry.user_card_ins == user_card_ins;
    });
}

bool KeyTable::holds(const Permission& permission) const {
    return any([&](const Permission& entry) { return entry == permission; });
}

std::vector<Permission> KeyTable::permissions() const {
    std::vector<Permission> entries;
    for (ByteView rest = contents_; !rest.empty(); rest = rest.from(Permission::size)) {
        entries.push_back(Permission::decode(rest));
    }
    return entries;
}

}  // namespace cardvm::en726
