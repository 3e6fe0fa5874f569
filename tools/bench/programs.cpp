#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include "bench.hpp"

namespace cardvm::bench {

std::string scratch_file(std::string_view name) {
    std::filesystem::create_directories(BENCH_SCRATCH);
    return std::filesystem::path{BENCH_SCRATCH} / name;
}

std::string run_program(std::vector<std::string> arguments) {
    std::vector<char*> pointers(arguments.size() + 1);
    std::ranges::transform(arguments, pointers.begin(), [](std::string& argument) { return argument.data(); });

    std::array<int, 2> pipe{};
    check(::pipe(pipe.data()) == 0, "no pipe");
    posix_spawn_file_actions_t actions{};
    ::posix_spawn_file_actions_init(&actions);
    ::posix_spawn_file_actions_adddup2(&actions, pipe[1], STDOUT_FILENO);
    pid_t child = 0;
    const int failure = ::posix_spawn(&child, pointers[0], &actions, nullptr, pointers.data(), environ);
    ::posix_spawn_file_actions_destroy(&actions);
    ::close(pipe[1]);
    check(failure == 0, message(arguments[0], " does not start"));

    std::string output;
    std::array<char, 4096> buffer{};
    for (ssize_t size = 0; (size = ::read(pipe[0], buffer.data(), buffer.size())) > 0;) {
        output.append(buffer.data(), static_cast<std::size_t>(size));
    }
    ::close(pipe[0]);
    int status = 0;
    ::waitpid(child, &status, 0);
    check(status == 0, message(arguments[0], " failed: ", output));
    return output;
}

}  // namespace cardvm::bench
