// fuzz_replay PATH...: runs kept inputs, with any compiler. An input's folder is named after its target.
#include <cstdio>
#include <fstream>
#include <sstream>

#include "target.hpp"

int main(int argc, char** argv) {
    using namespace cardvm;
    namespace fs = std::filesystem;

    std::size_t count = 0;
    const auto replay = [&count](const fs::path& path) {
        std::fputs(message(path.string(), "\n").c_str(), stderr);
        std::ostringstream input;
        input << std::ifstream{path, std::ios::binary}.rdbuf();
        fuzz::find_target(absolute(path).parent_path().filename().string()).run(as_bytes(input.str()));
        ++count;
    };
    for (const fs::path path : std::span{argv + 1, argv + argc}) {
        if (is_regular_file(path)) {
            replay(path);
            continue;
        }
        for (const auto& entry : fs::recursive_directory_iterator{path}) {
            if (entry.is_regular_file()) {
                replay(entry.path());
            }
        }
    }
    std::puts(message(count, " inputs replayed").c_str());
    return count == 0 ? EXIT_FAILURE : EXIT_SUCCESS;
}
