#include "session.hpp"

#include <charconv>
#include <utility>

#include "target.hpp"

namespace cardvm::fuzz {
namespace {

constexpr auto step_words =
    std::to_array<std::string_view>({"power_cut", "failed_write", "retried_write", "damaged_write", "doubtful_read",
                                     "garbled_message", "send", "forge", "expect", "reset", "random"});

/// Takes the text before `end` off the front.
std::string_view take_until(std::string_view& text, char end) {
    const std::string_view taken = text.substr(0, text.find(end));
    text.remove_prefix(std::min(taken.size() + 1, text.size()));
    return taken;
}

// These two stand in for the library's, which is instrumented: that would be slow, and count as coverage.
std::vector<Byte> read_digits(std::string_view digits) {
    std::vector<Byte> bytes(digits.size() / 2);
    for (std::size_t index = 0; index < bytes.size(); ++index) {
        std::from_chars(&digits[2 * index], &digits[2 * index] + 2, bytes[index], 16);
    }
    return bytes;
}

std::string digits_of(const std::vector<Byte>& bytes) {
    constexpr std::string_view digits = "0123456789ABCDEF";
    std::string text(2 * bytes.size(), '0');
    char* next = text.data();
    for (const Byte byte : bytes) {
        *next++ = digits[byte >> 4U];
        *next++ = digits[byte & 0x0FU];
    }
    return text;
}

}  // namespace

Session Session::starting_as(const Card& card) {
    Session session;
    session.protocol = card.protocol();
    for (const auto& [owner, cells] : card.snapshot().memories) {
        for (const auto& [name, content] : cells) {
            session.cells.push_back({message(owner, "/", name), *content});
        }
    }
    return session;
}

Session Session::parse(std::string_view text) {
    Session session;
    while (!text.empty()) {
        std::string_view line = take_until(text, '\n');
        const std::string_view word = take_until(line, ' ');
        if (word == "cell" || word == "counter") {
            Content content{read_digits(take_until(line, ' ')), word == "counter"};
            session.cells.push_back({std::string{line}, std::move(content)});
        } else if (word == "card") {
            session.card = line;
        } else if (word == "protocol") {
            session.protocol = parse_protocol(line);
        } else if (const auto* found = std::ranges::find(step_words, word); found != step_words.end()) {
            session.steps.push_back({static_cast<Step::Kind>(found - step_words.begin()), read_digits(line)});
        }
    }
    return session;
}

std::string Session::text() const {
    std::string text = card.empty() ? "" : message("card ", card, "\n");
    for (const auto& [path, content] : cells) {
        text += message(content.counter ? "counter " : "cell ", digits_of(content.bytes), " ", path, "\n");
    }
    if (protocol) {
        text += message("protocol ", to_string(*protocol), "\n");
    }
    for (const Step& step : steps) {
        text += message(step_words.at(static_cast<std::size_t>(step.kind)), step.bytes.empty() ? "" : " ",
                        digits_of(step.bytes), "\n");
    }
    return text;
}

Snapshot Session::memory() const {
    Snapshot snapshot = card.empty() ? Snapshot{} : Card{card, strict_options()}.snapshot();
    for (const auto& [path, content] : cells) {
        std::string_view name = path;
        const std::string owner{take_until(name, '/')};
        snapshot.memories[owner][std::string{name}] = std::make_shared<const Content>(content);
    }
    return snapshot;
}

}  // namespace cardvm::fuzz
