#include "block_exchange.hpp"

namespace cardvm::uicc {
namespace {

/// P2.
enum class Block : Byte {
    first_command = 0x80,
    next_command = 0x00,
    repeat_command = 0x40,
    first_response = 0xA0,
    next_response = 0x20,
    repeat_response = 0x60,
};
constexpr Byte response_block_bit = 0x20;
constexpr std::size_t max_response_block = 255;

constexpr bool names_a_block(Byte p2) { return (p2 & 0x1FU) == 0 && p2 <= static_cast<Byte>(Block::first_response); }

}  // namespace

Response BlockExchange::step(const Command& command, const Runner& run) {
    const auto procedure = static_cast<Procedure>(command.p1());
    const auto block = static_cast<Block>(command.p2());
    require(procedure <= Procedure::terminate && names_a_block(command.p2()), sw::incorrect_p1_p2);
    const bool fetches = (command.p2() & response_block_bit) != 0;
    require(command.data().empty() == (fetches || procedure == Procedure::retrieve_endpoints), sw::wrong_length);

    if (block == Block::first_command) {
        *this = {};
        begun_ = true;
        procedure_ = procedure;
        return take_block(command.data(), run);
    }
    require(begun_ && procedure_ == procedure, sw::conditions_not_satisfied);
    if (block == Block::repeat_command) {
        return take_block_again(command.data(), run);
    }
    if (!outcome_) {
        require(block == Block::next_command, sw::conditions_not_satisfied);
        return take_block(command.data(), run);
    }
    require(fetches, sw::conditions_not_satisfied);
    if (outcome_->data().empty()) {
        // Test case 6.2.4.4: a procedure that failed says so again when its response is asked for.
        return outcome_->status();
    }
    if (block == Block::first_response) {
        return send_block(0, command.ne());
    }
    require(sent_to_ > 0, sw::conditions_not_satisfied);
    if (block == Block::repeat_response) {
        return previous_block();
    }
    require(sent_to_ < response().size(), sw::conditions_not_satisfied);
    return send_block(sent_to_, command.ne());
}

Status BlockExchange::take_block(ByteView block, const Runner& run) {
    command_.append(block);
    last_block_size_ = block.size();
    const Response result = outcome_of([&]() -> Response {
        if (procedure_ == Procedure::retrieve_endpoints) {
            return run(procedure_, {});
        }
        const auto size = announced_size(command_, tag::procedure_data);
        if (!size || command_.size() < *size) {
            return status::more_data_expected;
        }
        require(command_.size() == *size, sw::wrong_data);
        return run(procedure_, first_tlv(command_).value);
    });
    if (result.status() != status::more_data_expected) {
        outcome_ = result;
    }
    return command_status();
}

Status BlockExchange::take_block_again(ByteView block, const Runner& run) {
    if (outcome_) {
        // The procedure has run, and must not run twice: only its status was lost.
        require(block == command_.view().last(last_block_size_), sw::conditions_not_satisfied);
        return command_status();
    }
    command_.resize(command_.size() - last_block_size_);
    return take_block(block, run);
}

Status BlockExchange::command_status() const {
    if (!outcome_) {
        return status::more_data_expected;
    }
    return outcome_->data().empty() ? outcome_->status() : status::response_data_available;
}

Response BlockExchange::send_block(std::size_t offset, std::size_t ne) {
    const std::size_t most = ne == 0 ? max_response_block : std::min(ne, max_response_block);
    sent_from_ = offset;
    sent_to_ = std::min(offset + most, response().size());
    return previous_block();
}

Response BlockExchange::previous_block() const {
    return {response().sub(sent_from_, sent_to_ - sent_from_),
            sent_to_ < response().size() ? status::more_data_available : sw::ok};
}

}  // namespace cardvm::uicc
