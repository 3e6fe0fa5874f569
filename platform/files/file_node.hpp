// The index of a file tree, kept in RAM and read from the cells `file/<number>/head`.
#pragma once

#include <boost/container/flat_map.hpp>
#include <cardvm/files.hpp>

namespace cardvm {

/// A node belongs to a file number, which is used again after a deletion. The serial tells the files apart, and gives
/// their age.
struct detail::FileNode {
    FileNode(Memory& memory, std::uint32_t file_number)
        : number{file_number},
          head{memory.cell(prefix() + "head")},
          data{memory.cell(prefix() + "data")},
          attributes{memory.cell(prefix() + "attributes")} {}

    [[nodiscard]] std::string prefix() const { return message("file/", number, "/"); }

    std::uint32_t number;
    Cell head;
    Cell data;
    Cell attributes;

    /// 0 while the number is free.
    std::uint32_t serial = 0;
    FileSpec spec;
    std::size_t depth = 0;
    FileNode* parent = nullptr;
    std::vector<FileNode*> children;
    boost::container::flat_map<FileId, FileNode*> children_by_id;
};

struct FileTree::Index {
    std::map<std::uint32_t, detail::FileNode> nodes;
    detail::FileNode* root = nullptr;
    /// Files of one name are in order of age.
    std::multimap<ByteView, detail::FileNode*> named;
    std::vector<std::uint32_t> free_numbers;
    std::uint32_t last_serial = 0;
    /// Memory::rollbacks when it was read.
    std::uint64_t rollbacks = UINT64_MAX;

    void read(Memory& memory);
    detail::FileNode& node(Memory& memory, std::uint32_t number) {
        return nodes.try_emplace(number, memory, number).first->second;
    }
    void attach(detail::FileNode& file, detail::FileNode* parent);
    void detach(detail::FileNode& file);
};

inline FileTree::Index& FileTree::index() const {
    if (index_->rollbacks != memory_.rollbacks()) {
        index_->read(memory_);
    }
    return *index_;
}

}  // namespace cardvm
