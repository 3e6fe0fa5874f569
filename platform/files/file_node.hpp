// The index of a file tree, kept in RAM and read from the cells `file/<number>/head`.
#pragma once

#include <boost/unordered/unordered_flat_map.hpp>
#include <cardvm/files.hpp>

namespace cardvm {

/// A node belongs to a file number, which is used again after a deletion.
struct detail::FileNode : FileEntry {
    FileNode(Memory& memory, std::uint32_t file_number)
        : FileEntry{memory.cell(prefix_of(file_number) + "data"), memory.cell(prefix_of(file_number) + "attributes")},
          number{file_number},
          head{memory.cell(prefix() + "head")} {}

    [[nodiscard]] static std::string prefix_of(std::uint32_t file_number) { return message("file/", file_number, "/"); }
    [[nodiscard]] std::string prefix() const { return prefix_of(number); }

    std::uint32_t number;
    Cell head;
    std::size_t depth = 0;
    std::vector<FileNode*> children;
    boost::unordered_flat_map<FileId, FileNode*> children_by_id;
};

struct FileTree::Index {
    std::map<std::uint32_t, detail::FileNode> nodes;
    detail::FileNode* root = nullptr;
    /// Files of one name are in order of age.
    std::multimap<ByteView, detail::FileNode*> named;
    std::vector<std::uint32_t> free_numbers;
    std::uint32_t last_serial = 0;

    void read(Memory& memory);
    detail::FileNode& node(Memory& memory, std::uint32_t number) {
        return nodes.try_emplace(number, memory, number).first->second;
    }
    void attach(detail::FileNode& file, detail::FileNode* parent);
    void detach(detail::FileNode& file);
};

inline FileTree::Index& FileTree::index() const {
    refresh();
    return *index_;
}

inline detail::FileNode& File::node() const { return static_cast<detail::FileNode&>(entry()); }

}  // namespace cardvm
