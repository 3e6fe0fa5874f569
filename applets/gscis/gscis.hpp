// The file-system card edge of NIST's Government Smart Card Interoperability Specification, version 2.1.
// Numbers in comments are the assertions of NIST's test scenarios.
#pragma once

#include <cardvm/challenge.hpp>
#include <cardvm/files.hpp>
#include <cardvm/status.hpp>

#include "credentials.hpp"
#include "file_attributes.hpp"

namespace cardvm::gscis {

namespace status {
inline constexpr Status environment_not_set{0x6600};
inline constexpr Status digest_missing = sw::sm_objects_missing;
inline constexpr Status digest_incorrect = sw::sm_objects_incorrect;
}  // namespace status

class Gscis final : public Applet {
public:
    explicit Gscis(Services& card) : card_{card}, files_{card.memory()}, session_{card} {}

    static void install(const Installation& installation);
    static const CommandTable<Gscis>& commands();

    bool select(Channel channel) override;
    Response answer_select(const Command& command) override;
    Response process(const Command& command) override;
    void describe(Description& description) const override;

private:
    struct Session {
        std::optional<File> directory;
        std::optional<File> file;
        SecurityStatus security;
        /// These two are left for the very next command, and no later one (8.5, 13.4).
        Challenge challenge;
        std::optional<Reference> signing_key;
    };

    // file_commands.cpp
    Response select_file(const Command& command);
    Response read_binary(const Command& command);
    Response update_binary(const Command& command);
    Response get_response(const Command& command);
    [[nodiscard]] std::optional<File> locate(const Command& command);
    [[nodiscard]] std::optional<File> search(FileId id);
    [[nodiscard]] File accessible_file(const Command& command, AccessRule FileAttributes::*rule) const;
    [[nodiscard]] Status after_reading(Status status);

    // security_commands.cpp
    Response verify(const Command& command);
    Response get_challenge(const Command& command);
    Response external_authenticate(const Command& command);
    Response internal_authenticate(const Command& command);
    Response manage_security_environment(const Command& command);
    Response perform_security_operation(const Command& command);
    [[nodiscard]] StoredKey authentication_key(const Command& command, KeyUse use);

    Services& card_;
    FileTree files_;
    /// Every file by its ID, with nothing for an ID that two files have. It is filled when first needed.
    std::map<FileId, std::optional<File>> unique_files_;
    ClearOnDeselect<Session> session_;
};

}  // namespace cardvm::gscis
