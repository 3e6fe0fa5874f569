// A file of tests, loaded into an interpreter of its own.
#pragma once

#include "lua/interpreter.hpp"
#include "runner/results.hpp"

namespace cardvm::tools {

/// The options of `suite` and `test`.
struct TestOptions {
    std::optional<std::string> card{};
    std::optional<Settings> settings{};
    std::optional<Protocol> protocol{};
    std::optional<std::string> applet{};
    std::optional<std::string> standard{};
    std::optional<std::string> skip{};
    /// Whether the test neither changes nor blocks a real card.
    std::optional<bool> safe{};
    /// Whether it needs a card that no test has used, or leaves one that no other test can use.
    std::optional<bool> fresh{};
};

struct Test {
    std::string name;
    Location location;
    /// With the suite's filled in, once the file is loaded.
    TestOptions options;
    /// Whether it needs another card or other settings than its suite's.
    bool needs_own_card = false;
    /// A reference into Lua's registry.
    std::optional<int> body{};
};

struct Verdict {
    Outcome outcome = Outcome::passed;
    std::string message{};
    /// Whether the test left behind something that others must not meet: a loaded module, or what passed a limit.
    bool spoils_process = false;
};

class Suite {
public:
    /// Runs the file, which declares the tests. Throws Error if it fails or declares none.
    Suite(const std::filesystem::path& file, CardOpener& opener, const CardRequest& request, const Limits& limits);

    [[nodiscard]] const std::string& name() const { return declared_.name; }
    [[nodiscard]] const std::vector<Test>& tests() const { return declared_.tests; }

    /// Runs one of its tests, with the hooks around it.
    [[nodiscard]] Verdict run(const Test& test, std::shared_ptr<Connection> card);

    /// What the file's calls of `suite`, `test` and the hooks have said.
    struct Declarations {
        std::string name;
        TestOptions options;
        std::vector<Test> tests;
        std::vector<int> before_each;
        std::vector<int> after_each;
        bool closed = false;
    };

private:
    void inherit_options(Test& test) const;
    /// Gives the first error.
    std::optional<std::string> run_with_hooks(int body, std::shared_ptr<Connection> card);

    Limits limits_;
    Declarations declared_;
    Interpreter interpreter_;
    std::size_t loaded_size_ = 0;
};

}  // namespace cardvm::tools
