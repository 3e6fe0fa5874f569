#include <charconv>

#include "files/file_node.hpp"

namespace cardvm {
namespace {

using detail::FileNode;

/// What the cell `head` holds. The MF's parent is 0.
struct FileHead {
    std::uint32_t serial = 0;
    std::uint32_t parent = 0;
    FileSpec spec;

    [[nodiscard]] Bytes encode() const {
        return join(big_endian<4>(serial), big_endian<4>(parent), to_bytes(spec.id), static_cast<Byte>(spec.kind),
                    spec.short_id, spec.fill, big_endian<4>(spec.size), big_endian<2>(spec.record_size),
                    big_endian<4>(spec.max_records), spec.name);
    }

    static std::optional<FileHead> decode(ByteView bytes) {
        constexpr std::size_t name_offset = 23;
        if (bytes.size() < name_offset || read_u32(bytes) == 0 || bytes[10] > static_cast<Byte>(FileKind::cyclic)) {
            return std::nullopt;
        }
        const ByteView name = bytes.from(name_offset);
        return FileHead{read_u32(bytes),
                        read_u32(bytes, 4),
                        {.id = read_file_id(bytes, 8),
                         .kind = static_cast<FileKind>(bytes[10]),
                         .short_id = bytes[11],
                         .name = {name.begin(), name.end()},
                         .size = read_u32(bytes, 13),
                         .fill = bytes[12],
                         .record_size = read_u16(bytes, 17),
                         .max_records = read_u32(bytes, 19)}};
    }
};

[[noreturn]] void fail_damaged_tree() { throw ServiceError{Condition::memory_failure, "the file tree is damaged"}; }

void describe_file(File file, Description& parent, const std::function<void(File, Description&)>& annotate) {
    const FileSpec& spec = file.spec();
    const std::string_view prefix = !file.parent() ? "MF " : (file.is_dedicated() ? "DF " : "EF ");
    Description& description = parent.add(message(prefix, to_hex(to_bytes(spec.id))));
    if (!spec.name.empty()) {
        description.fact("name", ByteView{spec.name});
    }
    if (!file.is_dedicated()) {
        description.fact("structure", to_string(spec.kind));
    }
    if (spec.kind == FileKind::transparent) {
        description.fact("size", spec.size);
    } else if (!file.is_dedicated()) {
        description.fact("record size", spec.record_size)
            .fact("records", file.records().count())
            .fact("max records", spec.max_records);
    }
    if (spec.short_id != 0) {
        description.fact("short id", spec.short_id);
    }
    if (annotate) {
        annotate(file, description);
    }
    for (const File child : file.children()) {
        describe_file(child, description, annotate);
    }
}

}  // namespace

void FileTree::Index::attach(FileNode& file, FileNode* parent) {
    file.parent = parent;
    file.depth = parent == nullptr ? 0 : parent->depth + 1;
    if (parent == nullptr) {
        root = &file;
    } else {
        parent->children.push_back(&file);
        parent->children_by_id.emplace(file.spec.id, &file);
    }
    if (!file.spec.name.empty()) {
        named.emplace(file.spec.name, &file);
    }
    last_serial = std::max(last_serial, file.serial);
}

void FileTree::Index::detach(FileNode& file) {
    if (auto* parent = static_cast<FileNode*>(file.parent)) {
        std::erase(parent->children, &file);
        parent->children_by_id.erase(file.spec.id);
    } else {
        root = nullptr;
    }
    const auto [first, last] = named.equal_range(file.spec.name);
    if (const auto entry = std::find_if(first, last, [&](const auto& each) { return each.second == &file; });
        entry != last) {
        named.erase(entry);
    }
    file.serial = 0;
    free_numbers.push_back(file.number);
}

void FileTree::Index::read(Memory& memory) {
    root = nullptr;
    named.clear();
    free_numbers.clear();
    for (auto& [number, file] : nodes) {
        file.serial = 0;
        file.children.clear();
        file.children_by_id.clear();
    }

    constexpr std::string_view stem = "file/";
    std::map<std::uint32_t, std::pair<FileNode*, FileHead>> by_age;
    for (const std::string& name : memory.names(stem)) {
        std::uint32_t number = 0;
        const char* rest = std::from_chars(name.data() + stem.size(), name.data() + name.size(), number).ptr;
        if (std::string_view{rest} == "/head") {
            FileNode& file = node(memory, number);
            const auto head = FileHead::decode(file.head.read());
            if (!head || number == 0 || !by_age.try_emplace(head->serial, &file, *head).second) {
                fail_damaged_tree();
            }
        }
    }
    // A parent is older than its children, so this order also rules out loops.
    for (auto& [serial, entry] : by_age) {
        auto& [file, head] = entry;
        FileNode* parent = head.parent == 0 ? nullptr : &node(memory, head.parent);
        const bool has_place = parent == nullptr ? root == nullptr : parent->serial != 0 && parent->depth < max_depth;
        const bool in_df = (parent == nullptr ? head.spec : parent->spec).kind == FileKind::dedicated;
        const bool whole = head.spec.kind != FileKind::transparent || head.spec.size == file->data.read().size();
        if (!has_place || !in_df || !whole) {
            fail_damaged_tree();
        }
        file->serial = serial;
        file->spec = std::move(head.spec);
        attach(*file, parent);
    }
    for (const auto& [number, file] : nodes) {
        if (file.serial == 0) {
            free_numbers.push_back(number);
        }
    }
}

void FileTree::read_index() const {
    index_->read(memory_);
    indexed_at_ = memory_.rollbacks();
}

FileTree::FileTree(Memory& memory) : memory_{memory}, index_{std::make_unique<Index>()} {}

FileTree::~FileTree() = default;

std::optional<File> FileTree::root() const {
    FileNode* found = index().root;
    return found == nullptr ? std::nullopt : std::optional{File{*this, *found}};
}

std::vector<File> FileTree::all() const {
    std::vector<File> files;
    for (auto& [number, node] : index().nodes) {
        if (node.serial != 0) {
            files.push_back(File{*this, node});
        }
    }
    std::ranges::sort(files, {}, &File::serial_);
    return files;
}

std::optional<File> FileTree::find_by_name(ByteView name) const {
    const auto [first, last] = index().named.equal_range(name);
    return first == last ? std::nullopt : std::optional{File{*this, *first->second}};
}

File FileTree::create(std::optional<File> parent, const FileSpec& spec, ByteView attributes) {
    Index& files = index();
    FileNode* folder = parent ? &parent->node() : nullptr;
    if ((parent ? folder->spec.kind : spec.kind) != FileKind::dedicated) {
        throw ServiceError{Condition::wrong_file_kind};
    }
    if (parent ? folder->children_by_id.contains(spec.id) : files.root != nullptr) {
        throw ServiceError{Condition::file_exists};
    }
    if (parent && folder->depth >= max_depth) {
        throw ServiceError{Condition::memory_full, message("files nest at most ", max_depth, " deep")};
    }
    if (spec.size > memory_.quota() || spec.record_size > Records::max_record_size || spec.max_records > UINT32_MAX) {
        throw ServiceError{Condition::memory_full, "the file is larger than the memory"};
    }

    if (files.free_numbers.empty()) {
        files.free_numbers.push_back(files.nodes.empty() ? 1 : files.nodes.rbegin()->first + 1);
    }
    FileNode& node = files.node(memory_, files.free_numbers.back());
    const FileHead head{files.last_serial + 1, parent ? folder->number : 0, spec};
    Transaction transaction{memory_};
    node.head.write(head.encode());
    if (spec.kind == FileKind::transparent) {
        node.data.write(Bytes::filled(spec.size, spec.fill));
    }
    if (!attributes.empty()) {
        node.attributes.write(attributes);
    }
    transaction.commit();

    files.free_numbers.pop_back();
    node.serial = head.serial;
    node.spec = head.spec;
    files.attach(node, folder);
    return File{*this, node};
}

void FileTree::remove(File file) {
    Transaction transaction{memory_};
    FileNode& node = file.node();
    while (!node.children.empty()) {
        remove(File{*this, *node.children.back()});
    }
    memory_.erase_all(node.prefix());
    index().detach(node);
    transaction.commit();
}

void FileTree::describe(Description& description, const std::function<void(File, Description&)>& annotate) const {
    if (const auto master = root()) {
        describe_file(*master, description, annotate);
    }
}

}  // namespace cardvm
