#include "replay/variation.hpp"

#include <charconv>

#include "formats/limits.hpp"
#include "formats/scan.hpp"

namespace cardvm::tools {
namespace {

std::optional<std::size_t> answer_offset(std::string_view text) {
    std::size_t offset = 0;
    const auto [end, error] = std::from_chars(text.begin(), text.end(), offset);
    return error == std::errc{} && end == text.end() && offset < max_answer_size ? std::optional{offset} : std::nullopt;
}

}  // namespace

Variation::Variation(std::string_view text) : is_atr_{is_word(text, "atr")} {
    if (is_atr_) {
        return;
    }
    const std::size_t at = text.find('@');
    command_ = BytePattern::parse(text.substr(0, at), {"--vary", 1, 1});
    if (command_.size() == 0 || command_.has_gap()) {
        throw Error{message("--vary takes 'atr' or the first bytes of a command, such as 0084, not ", excerpt(text))};
    }
    if (at == std::string_view::npos) {
        return;
    }
    const std::string_view range = text.substr(at + 1);
    const std::size_t dash = range.find('-');
    const auto first = answer_offset(range.substr(0, dash));
    const auto last = dash == std::string_view::npos ? first : answer_offset(range.substr(dash + 1));
    if (!first || !last || *last < *first) {
        throw Error{message("--vary takes decimal offsets after '@', such as 8050@12-27, not ", excerpt(text))};
    }
    first_ = *first;
    end_ = *last + 1;
}

void Variation::apply(ByteView command, std::size_t offset, BytePattern& answer) const {
    if (!is_atr_ && answer.size() >= 2 && end_ > offset && command_.matches_start_of(command)) {
        answer.vary(first_ - std::min(first_, offset), std::min(end_ - offset, answer.size() - 2));
    }
}

}  // namespace cardvm::tools
