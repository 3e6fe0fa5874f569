// `--vary`: bytes of a log's answers that may differ, marked without editing the log.
#pragma once

#include "formats/pattern.hpp"

namespace cardvm::tools {

class Variation {
public:
    /// `atr`, or the start of a command in hex, perhaps with `@FIRST` or `@FIRST-LAST` for some bytes of its answer.
    /// Throws Error.
    explicit Variation(std::string_view text);

    [[nodiscard]] bool is_atr() const { return is_atr_; }
    /// Marks the bytes of `answer` that vary, if the command is one of this rule's. The answer's data starts at
    /// `offset` of all that the command gives, which is not 0 after a first GET RESPONSE.
    void apply(ByteView command, std::size_t offset, BytePattern& answer) const;

private:
    bool is_atr_;
    BytePattern command_;
    std::size_t first_ = 0;
    std::size_t end_ = SIZE_MAX;
};

}  // namespace cardvm::tools
