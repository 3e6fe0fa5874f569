// A subcommand's options and operands.
#pragma once

#include <cardvm/error.hpp>
#include <map>
#include <optional>
#include <span>
#include <vector>

namespace cardvm::tools {

/// The command line is wrong, so the message is followed by a pointer to `--help`.
class UsageError final : public Error {
public:
    using Error::Error;
};

struct Option {
    /// Without its two dashes.
    std::string_view name;
    /// What stands for its value in the help. A flag has none.
    std::string_view value;
    std::string_view help;
    bool repeatable = false;
};

/// All of `text` as a decimal number from `min` to `max`.
[[nodiscard]] std::optional<std::uint64_t> parse_number(std::string_view text, std::uint64_t min, std::uint64_t max);

/// Options and operands may come in any order. All that follows `--` is operands.
class Arguments {
public:
    /// Throws UsageError, as do the accessors.
    Arguments(const std::vector<std::string>& words, std::span<const Option> options);

    [[nodiscard]] bool has(std::string_view option) const { return values_.contains(option); }
    [[nodiscard]] std::optional<std::string> value(std::string_view option) const;
    /// Each value of a repeatable option.
    [[nodiscard]] std::vector<std::string> values(std::string_view option) const;
    [[nodiscard]] std::optional<std::uint64_t> number(std::string_view option, std::uint64_t min,
                                                      std::uint64_t max) const;
    [[nodiscard]] const std::vector<std::string>& operands() const { return operands_; }

private:
    std::map<std::string, std::vector<std::string>, std::less<>> values_;
    std::vector<std::string> operands_;
};

}  // namespace cardvm::tools
