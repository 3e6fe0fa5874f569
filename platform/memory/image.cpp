#include "memory/image.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <array>
#include <cardvm/crypto.hpp>
#include <utility>

#include "memory/sqlite.hpp"

namespace cardvm::image {
namespace {

namespace fs = std::filesystem;

/// `upgrades[n]` is the SQL that takes an image from format n to format n + 1. A new image runs them all.
constexpr auto upgrades = std::to_array<std::string_view>({
    "CREATE TABLE cells (owner TEXT NOT NULL, name TEXT NOT NULL, is_counter INTEGER NOT NULL,"
    " revision INTEGER NOT NULL, checksum INTEGER NOT NULL, bytes BLOB NOT NULL, PRIMARY KEY (owner, name))",
});
constexpr auto format_version = static_cast<std::int64_t>(upgrades.size());

constexpr std::string_view sqlite_magic{"SQLite format 3\0", 16};
constexpr std::size_t sqlite_header_size = 100;
constexpr std::size_t application_id_offset = 68;
constexpr std::uint32_t application_id = 0x43564D49;  // "CVMI"
constexpr std::uintmax_t max_image_size = std::uintmax_t{256} << 20U;

[[noreturn]] void fail_on(const fs::path& path, std::string_view cause) {
    throw Error{message(path.string(), ": ", cause)};
}

[[noreturn]] void fail_with_errno(const fs::path& path, std::string_view action) {
    fail_on(path, message(action, ": ", std::generic_category().message(errno)));
}

class Descriptor {
public:
    explicit Descriptor(int number) : number_{number} {}
    Descriptor(const fs::path& path, int flags) : number_{::open(path.c_str(), flags | O_CLOEXEC, S_IRUSR | S_IWUSR)} {}
    Descriptor(Descriptor&& other) noexcept : number_{std::exchange(other.number_, -1)} {}
    Descriptor& operator=(Descriptor&&) = delete;
    ~Descriptor() {
        if (is_open()) {
            ::close(number_);
        }
    }

    [[nodiscard]] bool is_open() const { return number_ >= 0; }
    [[nodiscard]] int number() const { return number_; }

    [[nodiscard]] Bytes header() const {
        Bytes bytes = Bytes::filled(sqlite_header_size);
        bytes.resize(static_cast<std::size_t>(std::max<ssize_t>(::pread(number_, bytes.data(), bytes.size(), 0), 0)));
        return bytes;
    }

private:
    int number_;
};

/// SQLite's own locks do not keep apart two cards in one process. This one does.
Descriptor lock_image(const fs::path& path, int flags) {
    Descriptor file{path, flags};
    if (!file.is_open() && errno == EEXIST) {
        fail_on(path, "the file already exists; --force overwrites it");
    }
    if (!file.is_open()) {
        fail_with_errno(path, "cannot be opened for writing");
    }
    if (::flock(file.number(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
        fail_on(path, "the image is in use by another process or card");
    }
    return file;
}

/// Done before SQLite sees the file, so that another program's database is never touched.
Descriptor lock_and_identify(const fs::path& path) {
    Descriptor file = lock_image(path, O_RDWR);
    const Bytes header = file.header();
    if (!as_text(header).starts_with(sqlite_magic.substr(0, header.size()))) {
        fail_on(path, "not a cardvm image; `cardvm new` makes one");
    }
    if (header.size() < sqlite_header_size) {
        fail_on(path, "the image is truncated");
    }
    if (read_u32(header, application_id_offset) != application_id) {
        fail_on(path, "not a cardvm image, but another program's SQLite database");
    }
    if (fs::file_size(path) > max_image_size) {
        fail_on(path, message("the image is over the limit of ", max_image_size, " bytes"));
    }
    return file;
}

fs::path log_of(const fs::path& path) { return fs::weakly_canonical(path).concat("-wal"); }

std::int64_t cell_checksum(std::string_view owner, std::string_view name, const Content& content) {
    return crypto::crc32(
        join(as_bytes(owner), Byte{0}, as_bytes(name), Byte{0}, low_byte(content.counter), content.bytes));
}

/// Call it inside a transaction.
void upgrade(sqlite::Database& database, std::int64_t from) {
    for (const std::string_view step : std::span{upgrades}.subspan(static_cast<std::size_t>(from))) {
        database.run(std::string{step});
    }
    database.run(message("PRAGMA user_version = ", format_version));
}

class CellWriter {
public:
    // The revision makes each save reach the disk, even of unchanged bytes.
    explicit CellWriter(sqlite::Database& database)
        : put_{database,
               "INSERT INTO cells VALUES (?1, ?2, ?3, 1, ?4, ?5) ON CONFLICT DO UPDATE"
               " SET is_counter = ?3, revision = revision + 1, checksum = ?4, bytes = ?5"},
          erase_{database, "DELETE FROM cells WHERE owner = ?1 AND name = ?2"} {}

    void write(const Backing::Change& change) {
        if (change.content == nullptr) {
            erase_.run(change.owner, change.name);
        } else {
            put_.run(change.owner, change.name, std::int64_t{change.content->counter ? 1 : 0},
                     cell_checksum(change.owner, change.name, *change.content), ByteView{change.content->bytes});
        }
    }

private:
    sqlite::Statement put_;
    sqlite::Statement erase_;
};

class ImageFile final : public Backing {
public:
    explicit ImageFile(const fs::path& path)
        : path_{path}, lock_{lock_and_identify(path)}, database_{fs::absolute(path), path} {
        // A log that a killed process left is folded in only when the image has proved sound.
        database_.checkpoint_on_close(!fs::exists(log_of(path)));
        // A short log is soon reused, and overwriting a file syncs faster than growing it.
        database_.run("PRAGMA locking_mode = EXCLUSIVE; PRAGMA synchronous = FULL; PRAGMA wal_autocheckpoint = 100");
    }

    Snapshot load() {
        const std::int64_t version = std::stoll(first_value("PRAGMA user_version"));
        if (version > format_version) {
            fail_on(path_, message("the image has format ", version, ", from a newer cardvm; this one reads up to ",
                                   format_version));
        }
        if (version < 1 || first_value("PRAGMA integrity_check(1)") != "ok") {
            fail_on(path_, "the image is damaged or truncated (its structure does not check)");
        }
        if (version < format_version) {
            in_transaction([&] { upgrade(database_, version); });
        }
        Snapshot snapshot = read_cells();
        writer_.emplace(database_);
        database_.checkpoint_on_close(true);
        return snapshot;
    }

    void save(std::span<const Change> changes) override {
        if (changes.size() == 1) {
            writer_->write(changes.front());
            return;
        }
        in_transaction([&] {
            for (const Change& change : changes) {
                writer_->write(change);
            }
        });
    }

private:
    std::string first_value(std::string_view sql) {
        sqlite::Statement query{database_, sql};
        return query.next_row() ? std::string{as_text(query.bytes(0))} : std::string{};
    }

    void in_transaction(const std::function<void()>& work) {
        try {
            database_.run("BEGIN");
            work();
            database_.run("COMMIT");
        } catch (...) {
            database_.abandon_transaction();
            throw;
        }
    }

    Snapshot read_cells() {
        Snapshot snapshot;
        sqlite::Statement rows{database_, "SELECT owner, name, is_counter, checksum, bytes FROM cells"};
        while (rows.next_row()) {
            const std::string owner{as_text(rows.bytes(0))};
            const std::string name{as_text(rows.bytes(1))};
            const ByteView bytes = rows.bytes(4);
            auto content = std::make_shared<const Content>(Content{{bytes.begin(), bytes.end()}, rows.number(2) != 0});
            if (rows.number(3) != cell_checksum(owner, name, *content)) {
                fail_on(path_, "the image is damaged (a cell fails its checksum)");
            }
            snapshot.memories[owner][name] = std::move(content);
        }
        return snapshot;
    }

    fs::path path_;
    Descriptor lock_;
    sqlite::Database database_;
    std::optional<CellWriter> writer_;
};

void write_new_database(const fs::path& file, const fs::path& name, const Snapshot& snapshot) {
    sqlite::Database database{file, name};
    database.run(message("PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = OFF; PRAGMA application_id = ",
                         application_id, "; BEGIN"));
    upgrade(database, 0);
    CellWriter writer{database};
    for (const auto& [owner, cells] : snapshot.memories) {
        for (const auto& [cell, content] : cells) {
            writer.write({owner, cell, content.get()});
        }
    }
    database.run("COMMIT; PRAGMA journal_mode = WAL");
}

}  // namespace

bool is_image(const fs::path& path) {
    std::error_code ignored;
    return fs::is_regular_file(path, ignored) &&
           (path.extension() == ".card" || as_text(Descriptor{path, O_RDONLY}.header()).starts_with(sqlite_magic));
}

void create(const fs::path& path, const Snapshot& snapshot, bool overwrite) {
    std::error_code ignored;
    const bool existed = fs::exists(path, ignored);
    if (existed && !fs::is_regular_file(path, ignored)) {
        fail_on(path, "expected a file's name, found a folder or a device");
    }
    const Descriptor lock = lock_image(path, O_RDWR | O_CREAT | (overwrite ? 0 : O_EXCL));
    const fs::path target = fs::canonical(path);
    std::string scratch = target.string() + ".XXXXXX";
    try {
        const Descriptor file{::mkostemp(scratch.data(), O_CLOEXEC)};
        if (!file.is_open()) {
            fail_with_errno(path, "cannot make a file beside it");
        }
        write_new_database(scratch, path, snapshot);
        fs::remove(log_of(target), ignored);
        if (::fsync(file.number()) != 0 || ::rename(scratch.c_str(), target.c_str()) != 0) {
            fail_with_errno(path, "cannot be written");
        }
    } catch (...) {
        fs::remove(scratch, ignored);
        if (!existed) {
            fs::remove(target, ignored);
        }
        throw;
    }
    ::fsync(Descriptor{target.parent_path(), O_RDONLY}.number());
}

Opened open(const fs::path& path) {
    auto file = std::make_unique<ImageFile>(path);
    Snapshot snapshot = file->load();
    return {std::move(snapshot), std::move(file)};
}

}  // namespace cardvm::image
