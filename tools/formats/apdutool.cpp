// Statements that end in `;`: a command as `CLA INS P1 P2 Lc data Le`, or a keyword. Comments are those of C++.
#include <charconv>

#include "formats/apdu_script.hpp"
#include "formats/scan.hpp"

namespace cardvm::tools {
namespace {

struct ApdutoolToken {
    /// A word, a number, `;`, or a string with its quotes.
    std::string text;
    Location location;
};

class ApdutoolLexer {
public:
    explicit ApdutoolLexer(LineReader& lines) : lines_{lines} {}

    std::optional<ApdutoolToken> next() {
        if (!skip_to_token()) {
            return std::nullopt;
        }
        ApdutoolToken token{std::string{rest_.substr(0, token_size())}, here()};
        advance(token.text.size());
        return token;
    }

private:
    [[nodiscard]] Location here() const { return lines_.location(column_); }

    void advance(std::size_t size) {
        const std::string_view after = rest_.substr(size);
        column_ += column_of(after, rest_) - 1;
        rest_ = after;
    }

    bool next_line() {
        const bool read = lines_.next(line_);
        rest_ = read ? line_ : std::string_view{};
        column_ = 1;
        return read;
    }

    bool skip_to_token() {
        while (true) {
            advance(rest_.size() - skip_blanks(rest_).size());
            if (rest_.empty() || rest_.starts_with("//") || rest_.starts_with('#')) {
                if (!next_line()) {
                    return false;
                }
            } else if (rest_.starts_with("/*")) {
                skip_block_comment();
            } else if (rest_.starts_with(',') || rest_.starts_with(':')) {
                advance(1);
            } else {
                return true;
            }
        }
    }

    void skip_block_comment() {
        const Location start = here();
        advance(2);
        while (rest_.find("*/") == std::string_view::npos) {
            if (!next_line()) {
                fail_at(start, "this comment has no '*/' to end it");
            }
        }
        advance(rest_.find("*/") + 2);
    }

    [[nodiscard]] std::size_t token_size() const {
        if (rest_.front() == ';') {
            return 1;
        }
        if (rest_.front() != '"') {
            return first_word(rest_.substr(0, rest_.find_first_of(" \t;,:\"/", 1))).size();
        }
        for (std::size_t at = 1; at < rest_.size(); at += rest_[at] == '\\' ? 2U : 1U) {
            if (rest_[at] == '"') {
                return at + 1;
            }
        }
        fail_at(here(), "this text has no closing '\"' on its line");
    }

    LineReader& lines_;
    std::string line_;
    std::string_view rest_;
    std::size_t column_ = 1;
};

Byte apdutool_byte(const ApdutoolToken& token) {
    const bool is_hex = token.text.size() > 2 && is_word(token.text.substr(0, 2), "0x");
    const std::string_view digits = std::string_view{token.text}.substr(is_hex ? 2 : 0);
    unsigned value = 0;
    const auto [end, error] = std::from_chars(digits.begin(), digits.end(), value, is_hex ? 16 : 10);
    if (end != digits.end()) {
        Location stray = token.location;
        stray.column += static_cast<std::size_t>(end - token.text.data());
        fail_at(stray, message("expected a decimal or 0x number, or ';', but found ", excerpt(token.text)));
    }
    if (error != std::errc{} || value > 0xFF || (is_hex && digits.size() > 2)) {
        fail_at(token.location, message(excerpt(token.text), " is more than one byte"));
    }
    if (!is_hex && digits.front() == '0' && value > 7) {
        fail_at(token.location, message(excerpt(token.text), " could be octal, decimal or hex: write it with 0x"));
    }
    return low_byte(value);
}

std::string unquoted(std::string_view literal) {
    std::string text;
    for (std::size_t at = 1; at + 1 < literal.size(); ++at) {
        if (literal[at] == '\\' && (literal[at + 1] == '"' || literal[at + 1] == '\\')) {
            ++at;
        }
        text += literal[at];
    }
    return text;
}

class ApdutoolParser {
public:
    explicit ApdutoolParser(LineReader& lines) : lexer_{lines} {}

    ApduScript parse() && {
        while (const auto token = lexer_.next()) {
            start_ = token->location;
            if (is_digit(token->text.front())) {
                command(*token);
            } else if (token->text != ";") {
                keyword(token->text);
                if (const ApdutoolToken end = more(); end.text != ";") {
                    fail_at(end.location, message("expected ';', but found ", excerpt(end.text)));
                }
            }
        }
        return std::move(script_);
    }

private:
    using Kind = ScriptStep::Kind;

    ApdutoolToken more() {
        auto token = lexer_.next();
        if (!token) {
            fail_at(start_, "this statement has no ';' to end it");
        }
        return *std::move(token);
    }

    void command(ApdutoolToken token) {
        constexpr std::size_t lc_at = 4;
        constexpr std::size_t fixed_fields = 6;
        Bytes numbers;
        for (; token.text != ";"; token = more()) {
            if (numbers.append(apdutool_byte(token)).size() > fixed_fields + 0xFF) {
                fail_at(start_, "this command has more than 255 bytes of data: is a ';' missing?");
            }
        }
        if (numbers.size() < fixed_fields) {
            fail_at(start_,
                    message("expected CLA INS P1 P2 Lc, the data and Le, but found only ", numbers.size(), " numbers"));
        }
        if (numbers.size() != fixed_fields + numbers[lc_at]) {
            fail_at(start_, message("Lc is ", numbers[lc_at], ", but the bytes between it and Le are ",
                                    numbers.size() - fixed_fields));
        }
        if (!powered_) {
            fail_at(start_, "this command follows 'powerdown;' with no 'powerup;' between them");
        }
        if (numbers[lc_at] == 0) {
            numbers = join(numbers.view().first(lc_at), numbers.view().last(1));
        }
        add_step(script_, Kind::command, start_, as_text(numbers));
    }

    void keyword(std::string_view word) {
        if (is_word(word, "powerup") || is_word(word, "powerdown")) {
            powered_ = is_word(word, "powerup");
            add_step(script_, powered_ ? Kind::reset : Kind::power_off, start_);
        } else if (is_word(word, "contacted")) {
            add_step(script_, Kind::contact, start_);
        } else if (is_word(word, "contactless")) {
            add_step(script_, Kind::contactless, start_);
        } else if (is_word(word, "output")) {
            const ApdutoolToken state = more();
            if (!is_word(state.text, "on") && !is_word(state.text, "off")) {
                fail_at(state.location, message("expected 'on' or 'off', but found ", excerpt(state.text)));
            }
            add_step(script_, is_word(state.text, "on") ? Kind::output_on : Kind::output_off, start_);
        } else if (is_word(word, "echo")) {
            const ApdutoolToken text = more();
            if (!text.text.starts_with('"')) {
                fail_at(text.location, message("expected text in double quotes, but found ", excerpt(text.text)));
            }
            add_step(script_, Kind::echo, start_, unquoted(text.text));
        } else {
            fail_at(start_, message("expected a command, powerup, powerdown, output, contacted, contactless or echo, "
                                    "but found ",
                                    excerpt(word)));
        }
    }

    ApdutoolLexer lexer_;
    ApduScript script_;
    Location start_;
    bool powered_ = true;
};

}  // namespace

ApduScript read_apdutool(LineReader& lines) { return ApdutoolParser{lines}.parse(); }

}  // namespace cardvm::tools
