// As much of SQLite as an image needs. Failures throw an Error that names the file.
#pragma once

#include <cardvm/bytes.hpp>
#include <memory>

struct sqlite3;
struct sqlite3_stmt;

namespace cardvm::sqlite {

class Database {
public:
    /// The file must exist. `name` stands for it in errors.
    Database(const std::string& path, std::string name);

    void run(const std::string& sql);
    /// Whether closing folds the write-ahead log into the file.
    void checkpoint_on_close(bool wanted);
    /// Ends a transaction that an error left open.
    void abandon_transaction() noexcept;

private:
    friend class Statement;
    void check(int result) const;

    std::string name_;
    std::unique_ptr<sqlite3, int (*)(sqlite3*)> handle_;
};

class Statement {
public:
    Statement(Database& database, std::string_view sql);

    /// Binds the values in order, and runs the statement to its end.
    template <typename... Values>
    void run(const Values&... values) {
        int index = 0;
        (bind(++index, values), ...);
        while (next_row()) {
        }
    }

    [[nodiscard]] bool next_row();
    [[nodiscard]] std::int64_t number(int column) const;
    /// Text or a blob, valid until the next row.
    [[nodiscard]] ByteView bytes(int column) const;

private:
    void bind(int index, std::int64_t number);
    void bind(int index, std::string_view text);
    void bind(int index, ByteView blob);

    Database& database_;
    std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)> handle_;
};

}  // namespace cardvm::sqlite
