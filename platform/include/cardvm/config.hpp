// A tree of settings that knows where each came from.
#pragma once

#include <cardvm/bytes.hpp>
#include <cardvm/error.hpp>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

namespace cardvm {

struct Location {
    std::string file;
    /// Both count from 1, and are 0 where unknown.
    std::size_t line = 0;
    std::size_t column = 0;
};

/// `file:line:column`, as far as it is known.
[[nodiscard]] std::string to_string(const Location& location);

/// A setting: a scalar, a list or a map. A scalar stays text until it is asked for as something, so `0011E5` is
/// never taken for a number. Each accessor throws an Error that names the file, the line and what it expected.
///
/// A map remembers which keys were asked for. After an applet's `install`, the runtime reports every other key as
/// unknown, so an applet needs no list of its keys. Copies share that memory, and belong to one thread.
class Config {
public:
    using Entry = std::pair<std::string, Config>;

    /// An empty map.
    Config();
    [[nodiscard]] static Config scalar(std::string text, Location location = {});
    [[nodiscard]] static Config list(std::vector<Config> items, Location location = {});
    [[nodiscard]] static Config map(std::vector<Entry> entries, Location location = {});

    /// A key that must be there.
    [[nodiscard]] Config operator[](std::string_view key) const;
    [[nodiscard]] std::optional<Config> find(std::string_view key) const;
    /// All entries of a map whose keys are data, in order.
    [[nodiscard]] std::vector<Entry> entries() const;
    [[nodiscard]] std::vector<Config> items() const;

    [[nodiscard]] bool is_scalar() const;
    [[nodiscard]] bool is_list() const;
    [[nodiscard]] bool is_map() const;

    [[nodiscard]] const std::string& text() const;
    /// `true` or `false`.
    [[nodiscard]] bool flag() const;
    /// Decimal, or hex after `0x`.
    [[nodiscard]] std::uint64_t number(std::uint64_t min, std::uint64_t max) const;
    /// Hex.
    [[nodiscard]] Bytes bytes() const;
    [[nodiscard]] Bytes bytes(std::size_t size) const { return bytes(size, size); }
    [[nodiscard]] Bytes bytes(std::size_t min_size, std::size_t max_size) const;
    [[nodiscard]] Byte byte() const { return bytes(1)[0]; }

    /// One of a set of words: `setting.choice<Access>({{"always", Access::always}, {"pin", Access::pin}})`.
    template <typename T>
    [[nodiscard]] T choice(std::initializer_list<std::pair<std::string_view, T>> choices) const {
        std::string words;
        for (const auto& [word, value] : choices) {
            if (word == text()) {
                return value;
            }
            words += message(words.empty() ? "" : ", ", word);
        }
        fail(message("expected one of ", words, "; found '", text(), "'"));
    }

    /// Shorthands for a key that may be missing.
    [[nodiscard]] Config map_or_empty(std::string_view key) const;
    [[nodiscard]] std::vector<Config> items_or_empty(std::string_view key) const;
    [[nodiscard]] bool flag_or(std::string_view key, bool fallback) const;
    [[nodiscard]] std::uint64_t number_or(std::string_view key, std::uint64_t fallback, std::uint64_t min,
                                          std::uint64_t max) const;

    [[nodiscard]] const Location& location() const;
    /// Throws an Error at this setting's place.
    [[noreturn]] void fail(std::string_view cause) const;
    /// Throws for the first key, at any depth, that nobody asked for.
    void reject_unknown_keys() const;

    /// A fresh tree with `changes` laid over this one. Maps merge key by key; anything else is replaced.
    [[nodiscard]] Config merged_with(const Config& changes) const;

private:
    struct Node;
    explicit Config(std::shared_ptr<Node> node) : node_{std::move(node)} {}
    [[nodiscard]] Config fresh_copy() const;
    [[noreturn]] void fail_unknown_key(const Entry& entry) const;

    std::shared_ptr<Node> node_;
};

}  // namespace cardvm
