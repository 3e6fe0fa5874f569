#include <array>

#include "files/file_node.hpp"

namespace cardvm {
namespace {

constexpr std::string_view attachment_mark = "+";
/// Up to here, looking at each child is faster than hashing.
constexpr std::size_t few_children = 8;

void require_kind(bool suits) {
    if (!suits) {
        detail::throw_file_condition(Condition::wrong_file_kind);
    }
}

}  // namespace

std::string_view to_string(FileKind kind) {
    static constexpr std::array<std::string_view, 5> names{"dedicated", "transparent", "linear fixed",
                                                           "linear variable", "cyclic"};
    return names.at(static_cast<std::size_t>(kind));
}

void detail::throw_file_condition(Condition condition) { throw ServiceError{condition}; }

std::optional<File> File::child(FileId id) const {
    const detail::FileNode& folder = node();
    if (folder.children.size() <= few_children) {
        const auto found = std::ranges::find(folder.children, id, [](const auto* each) { return each->spec.id; });
        return found == folder.children.end() ? std::nullopt : std::optional{File{*tree_, **found}};
    }
    const auto& by_id = folder.children_by_id;
    const auto found = by_id.find(id);
    return found == by_id.end() ? std::nullopt : std::optional{File{*tree_, *found->second}};
}

std::optional<File> File::child_by_short_id(Byte short_id) const {
    for (detail::FileNode* candidate : node().children) {
        if (short_id != 0 && candidate->spec.short_id == short_id) {
            return File{*tree_, *candidate};
        }
    }
    return std::nullopt;
}

std::vector<File> File::children() const {
    std::vector<File> files;
    for (detail::FileNode* each : node().children) {
        files.push_back(File{*tree_, *each});
    }
    return files;
}

Cell File::attachment(std::string_view name) const {
    return tree_->memory_.cell(message(node().prefix(), attachment_mark, name));
}

std::vector<std::string> File::attachments(std::string_view prefix) const {
    const std::string stem = message(node().prefix(), attachment_mark);
    std::vector<std::string> names = tree_->memory_.names(message(stem, prefix));
    for (std::string& name : names) {
        name.erase(0, stem.size());
    }
    return names;
}

ByteView File::contents() const {
    require_kind(node().spec.kind == FileKind::transparent);
    return entry_->data.read();
}

ByteView File::read(std::size_t offset, std::size_t count) const {
    const ByteView bytes = contents();
    if (offset >= bytes.size()) {
        detail::throw_file_condition(Condition::offset_outside_file);
    }
    return bytes.from(offset).at_most(count);
}

void File::update(std::size_t offset, ByteView bytes) const {
    if (read(offset, bytes.size()).size() < bytes.size()) {
        detail::throw_file_condition(Condition::past_end_of_file);
    }
    entry_->data.write(offset, bytes);
}

Records File::records() const {
    const FileSpec& file = spec();
    require_kind(file.kind != FileKind::dedicated && file.kind != FileKind::transparent);
    return {entry_->data,
            {.max_records = file.max_records,
             .record_size = file.record_size,
             .fixed = file.kind != FileKind::linear_variable,
             .cyclic = file.kind == FileKind::cyclic}};
}

}  // namespace cardvm
