#include "cli/arguments.hpp"

#include <algorithm>
#include <boost/program_options/options_description.hpp>
#include <boost/program_options/parsers.hpp>
#include <charconv>

namespace cardvm::tools {
namespace {

namespace po = boost::program_options;

std::vector<po::option> split_words(const std::vector<std::string>& words, std::span<const Option> options) {
    po::options_description description;
    for (const Option& option : options) {
        description.add_options()(std::string{option.name}.c_str(), new po::untyped_value{option.value.empty()});
    }
    // An abbreviation that works today would break when an option is added.
    constexpr int style = po::command_line_style::unix_style ^ po::command_line_style::allow_guessing;
    try {
        return po::command_line_parser{words}.options(description).style(style).run().options;
    } catch (const po::error& error) {
        throw UsageError{error.what()};
    }
}

}  // namespace

std::optional<std::uint64_t> parse_number(std::string_view text, std::uint64_t min, std::uint64_t max) {
    std::uint64_t number = 0;
    const char* const end = text.data() + text.size();
    const auto [stop, error] = std::from_chars(text.data(), end, number);
    if (error != std::errc{} || stop != end || number < min || number > max) {
        return std::nullopt;
    }
    return number;
}

Arguments::Arguments(const std::vector<std::string>& words, std::span<const Option> options) {
    for (const po::option& word : split_words(words, options)) {
        const auto option = std::ranges::find(options, word.string_key, &Option::name);
        if (option == options.end()) {
            operands_.insert(operands_.end(), word.value.begin(), word.value.end());
        } else if (has(option->name) && !option->repeatable) {
            throw UsageError{message("--", option->name, " is given twice")};
        } else {
            values_[word.string_key].push_back(word.value.empty() ? "" : word.value.front());
        }
    }
}

std::optional<std::string> Arguments::value(std::string_view option) const {
    const auto found = values_.find(option);
    return found == values_.end() ? std::nullopt : std::optional{found->second.front()};
}

std::vector<std::string> Arguments::values(std::string_view option) const {
    const auto found = values_.find(option);
    return found == values_.end() ? std::vector<std::string>{} : found->second;
}

std::optional<std::uint64_t> Arguments::number(std::string_view option, std::uint64_t min, std::uint64_t max) const {
    const auto text = value(option);
    const auto parsed = text ? parse_number(*text, min, max) : std::nullopt;
    if (text && !parsed) {
        throw UsageError{message("--", option, " takes a number from ", min, " to ", max, ", not '", *text, "'")};
    }
    return parsed;
}

}  // namespace cardvm::tools
