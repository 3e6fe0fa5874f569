// A file that grows with a session, and is whole after each addition, even if the program is killed.
#pragma once

#include <filesystem>
#include <fstream>

namespace cardvm::tools {

class OutputFile {
public:
    /// Replaces any file of that name. `ending` is kept behind all that is added. Failures throw an Error.
    explicit OutputFile(std::filesystem::path path, std::string ending = {});

    void add(std::string_view content);

private:
    void require_written() const;

    std::filesystem::path path_;
    std::string ending_;
    std::ofstream out_;
};

}  // namespace cardvm::tools
