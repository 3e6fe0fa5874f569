// The chaining of MANAGE SECURE CHANNEL (clause 5.6): command data comes in blocks, and response data is fetched in
// blocks. Each logical channel has an exchange of its own.
#pragma once

#include "protocol.hpp"

namespace cardvm::uicc {

class BlockExchange {
public:
    /// Carries out a procedure on the value of its whole data object.
    using Runner = std::function<Response(Procedure, ByteView)>;

    Response step(const Command& command, const Runner& run);

private:
    Status take_block(ByteView block, const Runner& run);
    Status take_block_again(ByteView block, const Runner& run);
    [[nodiscard]] Status command_status() const;
    Response send_block(std::size_t offset, std::size_t ne);
    [[nodiscard]] Response previous_block() const;
    [[nodiscard]] ByteView response() const { return outcome_ ? outcome_->data() : ByteView{}; }

    bool begun_ = false;
    Procedure procedure_{};
    Bytes command_;
    std::size_t last_block_size_ = 0;
    /// Nothing while command blocks are still to come.
    std::optional<Response> outcome_;
    /// The response block last sent.
    std::size_t sent_from_ = 0;
    std::size_t sent_to_ = 0;
};

}  // namespace cardvm::uicc
