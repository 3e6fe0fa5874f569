// Where applets and built-in cards are found.
#pragma once

#include <cardvm/applet.hpp>
#include <filesystem>

namespace cardvm {

/// The folder of the bundled `cards/` and `scripts/`. It is found from the library's own place, so an installation
/// can be moved.
[[nodiscard]] std::filesystem::path data_directory();

/// The names of the built-in cards, in order.
[[nodiscard]] std::vector<std::string> builtin_cards();
/// The profile of a built-in card, if there is one of that name.
[[nodiscard]] std::optional<std::filesystem::path> builtin_profile(std::string_view name);

/// Loads applet modules on demand and keeps them. Cards on any threads can share one.
class Catalog {
public:
    /// Searches `folders`, then those of `CARDVM_APPLET_PATH` (separated by colons), then the bundled modules.
    explicit Catalog(std::vector<std::filesystem::path> folders = {});
    Catalog(const Catalog&) = delete;
    Catalog& operator=(const Catalog&) = delete;
    ~Catalog();

    /// By the applet's name, or its own or its module's AID in hex. Throws an Error that says where it looked.
    [[nodiscard]] const AppletType& find(std::string_view name_or_aid);
    /// Every applet that loads, in the order of their names. `problems` is told of each module that does not.
    [[nodiscard]] std::vector<const AppletType*> all(std::vector<std::string>* problems = nullptr);

    /// Loads one module, wherever it is. Throws Error if it is no module, or was built for another SDK version.
    const AppletType& load(const std::filesystem::path& module);
    /// Adds an applet that is linked into the program: `catalog.add(AppletType::of<Echo>({.name = ...}))`.
    const AppletType& add(const AppletType& type);

private:
    struct State;
    std::unique_ptr<State> state_;
};

}  // namespace cardvm
