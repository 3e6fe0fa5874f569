// Builds the module from the settings of a profile, which docs/applets/en726_sm.md describes.
#pragma once

#include "key_files.hpp"

namespace cardvm::en726 {

void install_chvs(Memory& memory, const Config& settings);
void install_files(Memory& memory, const Config& settings, const FunctionTable& functions);

/// An entry of a key table, with the setting that it came from.
struct ListedPermission {
    Permission permission;
    Config setting;
};
[[nodiscard]] std::vector<ListedPermission> read_key_table(const Config& entries, const FunctionTable& functions);

/// Checks what the settings of one file say about other files, once all exist.
class CrossReferences {
public:
    void add_keyset(File keyset, const Config& setting) { keysets_.emplace_back(keyset, setting); }
    void add_permissions(const std::vector<ListedPermission>& listed) {
        permissions_.insert(permissions_.end(), listed.begin(), listed.end());
    }
    void check(const FileTree& files, bool shared_counter) const;

private:
    void check_keysets() const;
    void check_named_files(const FileTree& files) const;
    void check_credit_keys() const;

    std::vector<std::pair<File, Config>> keysets_;
    std::vector<ListedPermission> permissions_;
};

}  // namespace cardvm::en726
