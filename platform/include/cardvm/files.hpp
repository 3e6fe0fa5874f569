// The file tree of ISO/IEC 7816-4, in persistent memory. It knows structure; access rules are the applet's.
// Each change is atomic, and takes part in an open transaction. Failures throw ServiceError.
#pragma once

#include <cardvm/description.hpp>
#include <cardvm/records.hpp>
#include <optional>

namespace cardvm {

enum class FileId : std::uint16_t {};
inline constexpr FileId master_file_id{0x3F00};

[[nodiscard]] inline FileId read_file_id(ByteView bytes, std::size_t offset = 0) {
    return FileId{read_u16(bytes, offset)};
}
[[nodiscard]] inline Bytes to_bytes(FileId id) { return big_endian<2>(static_cast<std::uint16_t>(id)); }

enum class FileKind : std::uint8_t { dedicated, transparent, linear_fixed, linear_variable, cyclic };
[[nodiscard]] std::string_view to_string(FileKind kind);

/// What is settled when a file is created.
struct FileSpec {
    FileId id{};
    FileKind kind = FileKind::dedicated;
    /// The short EF identifier, or 0 for none.
    Byte short_id = 0;
    /// A DF's name, if it has one.
    std::vector<Byte> name{};
    /// A transparent file's size, and the byte that it is filled with.
    std::size_t size = 0;
    Byte fill = 0;
    /// A record file starts with no records.
    std::size_t record_size = 0;
    std::size_t max_records = 0;
};

class FileTree;

namespace detail {
/// The part of a file's index entry that each command reads, here so that reading it costs no call.
struct FileEntry {
    Cell data;
    Cell attributes;
    /// Tells apart the files that have used this entry, and gives their age. It is 0 while the entry is free.
    std::uint32_t serial = 0;
    FileEntry* parent = nullptr;
    FileSpec spec{};
};
struct FileNode;
[[noreturn]] void throw_file_condition(Condition condition);
}  // namespace detail

/// A handle on a file, cheap to copy and safe to keep: once the file is deleted or its creation is rolled back,
/// `exists` is false and all else throws no_such_file.
class File {
public:
    [[nodiscard]] bool exists() const;
    bool operator==(const File&) const = default;

    [[nodiscard]] const FileSpec& spec() const { return entry().spec; }
    [[nodiscard]] FileId id() const { return spec().id; }
    [[nodiscard]] FileKind kind() const { return spec().kind; }
    [[nodiscard]] bool is_dedicated() const { return kind() == FileKind::dedicated; }

    /// The MF has no parent.
    [[nodiscard]] std::optional<File> parent() const {
        detail::FileEntry* above = entry().parent;
        return above == nullptr ? std::nullopt : std::optional{File{*tree_, *above}};
    }
    [[nodiscard]] std::optional<File> child(FileId id) const;
    /// The oldest child with this short identifier.
    [[nodiscard]] std::optional<File> child_by_short_id(Byte short_id) const;
    /// Oldest first.
    [[nodiscard]] std::vector<File> children() const;

    /// The applet's own bytes about the file, such as access rules and life cycle. Reading them is fast.
    [[nodiscard]] Cell attributes() const { return entry().attributes; }
    /// A further cell that is deleted with the file, for such things as a record's retry counter.
    [[nodiscard]] Cell attachment(std::string_view name) const;
    /// The names of the attachments that exist and start with `prefix`.
    [[nodiscard]] std::vector<std::string> attachments(std::string_view prefix = {}) const;

    /// These three throw wrong_file_kind unless the file is transparent.
    [[nodiscard]] ByteView contents() const;
    /// Up to `count` bytes: fewer if the file ends first. Throws offset_outside_file.
    [[nodiscard]] ByteView read(std::size_t offset, std::size_t count) const;
    /// Throws offset_outside_file or past_end_of_file.
    void update(std::size_t offset, ByteView bytes) const;

    /// Throws wrong_file_kind unless the file has records.
    [[nodiscard]] Records records() const;

private:
    friend class FileTree;
    File(const FileTree& tree, detail::FileEntry& entry) : tree_{&tree}, entry_{&entry}, serial_{entry.serial} {}
    [[nodiscard]] detail::FileEntry& entry() const {
        if (!exists()) [[unlikely]] {
            detail::throw_file_condition(Condition::no_such_file);
        }
        return *entry_;
    }
    [[nodiscard]] detail::FileNode& node() const;

    const FileTree* tree_;
    detail::FileEntry* entry_;
    /// Wider than it need be: with padding here, the processor stalls on each copy of a fresh handle.
    std::uint64_t serial_;
};

/// It takes the cells of `memory` whose names start with `file/`. Keep one FileTree for a memory.
class FileTree {
public:
    static constexpr std::size_t max_depth = 255;

    explicit FileTree(Memory& memory);
    FileTree(const FileTree&) = delete;
    FileTree& operator=(const FileTree&) = delete;
    ~FileTree();

    /// The MF, which a blank card lacks.
    [[nodiscard]] std::optional<File> root() const;
    /// Every file, oldest first.
    [[nodiscard]] std::vector<File> all() const;
    /// The oldest DF with exactly this name.
    [[nodiscard]] std::optional<File> find_by_name(ByteView name) const;

    /// With no parent it makes the MF. Throws file_exists if the parent has a child with that ID, and memory_full.
    File create(std::optional<File> parent, const FileSpec& spec, ByteView attributes = {});
    /// Deletes a file and all that is under it.
    void remove(File file);

    /// Adds the tree to `description`, with each file's ID, kind and size. `annotate` adds what the applet knows.
    void describe(Description& description, const std::function<void(File, Description&)>& annotate) const;

private:
    friend class File;
    struct Index;
    /// Reads the index again if a rollback has outdated it.
    void refresh() const {
        if (indexed_at_ != memory_.rollbacks()) [[unlikely]] {
            read_index();
        }
    }
    void read_index() const;
    [[nodiscard]] Index& index() const;

    Memory& memory_;
    std::unique_ptr<Index> index_;
    mutable std::uint64_t indexed_at_ = UINT64_MAX;
};

inline bool File::exists() const {
    tree_->refresh();
    return entry_->serial == serial_;
}

}  // namespace cardvm
