// The contents of key files and of EF_KEYTABLE (TS 101 207-2 tables 3 to 10, and 16).
#pragma once

#include <cardvm/files.hpp>

#include "functions.hpp"

namespace cardvm::en726 {

/// Keys count from 1.
enum class KeyNumber : Byte {};

struct StoredKey {
    Byte algorithm_id;
    ByteView value;

    [[nodiscard]] Bytes encode() const { return join(low_byte(value.size()), algorithm_id, value); }
};

/// A view of a key file: its version, and then a length, an algorithm ID and a value for each key.
class KeyFile {
public:
    explicit KeyFile(ByteView contents) : contents_{contents} {}

    [[nodiscard]] Byte version() const { return contents_[0]; }
    [[nodiscard]] std::optional<StoredKey> find(KeyNumber number) const;
    [[nodiscard]] std::vector<StoredKey> keys() const;

private:
    ByteView contents_;
};

/// Stands in a key table where a function touches no file.
inline constexpr FileId no_file{0xFFFF};

/// An entry of a key table. It has the function's number where the standard has its code, which three may share.
struct Permission {
    static constexpr std::size_t size = 5;

    Function function;
    Byte user_card_ins;
    KeyNumber key;
    FileId file;

    [[nodiscard]] Bytes encode() const;
    [[nodiscard]] static Permission decode(ByteView entry);
    bool operator==(const Permission&) const = default;
};

/// A view of EF_KEYTABLE.
class KeyTable {
public:
    explicit KeyTable(ByteView contents) : contents_{contents} {}

    /// Whether any entry gives this key to this function.
    [[nodiscard]] bool links(Function function, KeyNumber key) const;
    /// Whether one does so for this command of the user card, on whatever file.
    [[nodiscard]] bool links(Function function, KeyNumber key, Byte user_card_ins) const;
    [[nodiscard]] bool holds(const Permission& permission) const;
    [[nodiscard]] std::vector<Permission> permissions() const;

private:
    template <typename Predicate>
    [[nodiscard]] bool any(const Predicate& matches) const;

    ByteView contents_;
};

}  // namespace cardvm::en726
