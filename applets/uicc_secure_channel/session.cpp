#include "session.hpp"

#include <utility>

namespace cardvm::uicc {
namespace {

/// P1, less the session's number.
enum class Control : Byte { fetch = 0x00, fetch_again = 0x01, abort = 0x02, data = 0x04, data_again = 0x05 };
constexpr Byte control_mask = (1U << session_shift) - 1;

/// The header of a data object that fills a container. At size 130 only a two-byte length does that: `81 7F`.
Bytes header_for_container(std::size_t size) {
    constexpr std::size_t max_short_length = 0x7F;
    constexpr Byte one_length_byte = 0x81;
    const Byte container = low_byte(transact_tag::container);
    return size - 2 <= max_short_length ? Bytes{container, low_byte(size - 2)}
                                        : Bytes{container, one_length_byte, low_byte(size - 3)};
}

}  // namespace

Session::Session(Services& card, SecuredApplication& application, Peer peer, Protection protection, Terms terms)
    : card_{card},
      application_{application},
      peer_{peer},
      protection_{std::move(protection)},
      terms_{terms},
      container_header_{header_for_container(terms.container_size)} {}

Response Session::transact(const Command& command) {
    const auto control = static_cast<Control>(command.p1() & control_mask);
    require(!expired() || (control == Control::fetch_again && phase_ == Phase::answering), status::association_expired);
    if (control == Control::data) {
        return take_block(command);
    }
    if (control == Control::data_again) {
        return take_block_again(command);
    }
    require(control <= Control::abort && command.p2() == 0, sw::incorrect_p1_p2);
    require(command.data().empty(), sw::wrong_length);
    if (control == Control::abort) {
        return abort();
    }
    return control == Control::fetch ? next_block() : previous_block();
}

Status Session::take_block(const Command& command) {
    resend_requested_ = card_.strikes(Fault::garbled_message);
    if (resend_requested_) {
        return status::in_session(status::resend_block, number());
    }

    // Whatever is refused from here on ends the transaction.
    const bool first = std::exchange(phase_, Phase::idle) != Phase::receiving;
    require(!spent(), status::association_expired);
    require(command.data().size() == terms_.container_size, sw::wrong_length);
    require(command.data().starts_with(container_header_), sw::wrong_data);
    const ByteView part = command.data().last(capacity());
    if (first) {
        start_command(part, command.p2());
    } else {
        require(command.p2() == blocks_to_come_ - 1, sw::incorrect_p1_p2);
    }

    blob_.append(part);
    blocks_to_come_ = command.p2();
    if (blocks_to_come_ > 0) {
        phase_ = Phase::receiving;
    } else {
        carry_out();
        phase_ = Phase::answering;
    }
    return acknowledgement();
}

Status Session::take_block_again(const Command& command) {
    if (resend_requested_) {
        return take_block(command);
    }
    require(phase_ != Phase::idle && blocks_sent_ == 0, sw::conditions_not_satisfied);
    require(command.p2() == blocks_to_come_, sw::incorrect_p1_p2);
    if (phase_ == Phase::answering) {
        // The command has been carried out, and only the acknowledgement was lost.
        return acknowledgement();
    }
    blob_.resize(blob_.size() - capacity());
    ++blocks_to_come_;
    phase_ = blob_.empty() ? Phase::idle : Phase::receiving;
    return take_block(command);
}

void Session::start_command(ByteView first_part, std::size_t blocks_to_come) {
    // The smallest container holds the longest header.
    command_size_ = announced_size(first_part, transact_tag::encrypted_blob).value_or(0);
    require(blocks_to_come == (command_size_ - 1) / capacity(), sw::incorrect_p1_p2);
    blob_.clear();
    blocks_sent_ = 0;
}

void Session::carry_out() {
    const ByteView filling = blob_.view().from(command_size_);
    require(std::ranges::all_of(filling, [](Byte byte) { return byte == 0; }), sw::wrong_data);
    const Message message = protection_.open(first_tlv(blob_).value);
    const std::uint64_t counter = message.counter();
    require(counter >= counter_ && counter - counter_ <= counter_slack_, status::authentication_error);
    const Tlv apdu = first_tlv(message.payload());
    require(apdu.tag == transact_tag::command, sw::wrong_data);

    // RQ02_0404: from here the transaction counts, however it ends.
    counter_ = counter + 2;
    counter_slack_ = 0;
    ++transactions_;

    const Response response = outcome_of([&] {
        const auto command = Command::parse(apdu.value);
        return command && !command->extended() ? application_.process_secured(*command, peer_) : sw::wrong_length;
    });
    const Bytes cryptogram = protection_.seal(response, counter + 1, card_.random());
    blob_.clear();
    blob_.append(tlv_header(transact_tag::encrypted_blob, cryptogram.size())).append(cryptogram);
}

Response Session::next_block() {
    require(response_pending(), sw::conditions_not_satisfied);
    ++blocks_sent_;
    return previous_block();
}

Response Session::previous_block() const {
    require(phase_ == Phase::answering && blocks_sent_ > 0, sw::conditions_not_satisfied);
    Bytes container = join(container_header_, blob_.view().from((blocks_sent_ - 1) * capacity()).at_most(capacity()));
    container.resize(terms_.container_size);
    return {container, acknowledgement()};
}

Status Session::abort() {
    // RQ02_0403 has the terminal use the unseen counter again, and RQ02_0404 has it move on. Both are let through.
    if (phase_ == Phase::receiving || resend_requested_) {
        counter_slack_ += 2;
    }
    // The same goes for the counter of a response that never left the card.
    if (phase_ == Phase::answering && blocks_sent_ == 0) {
        --counter_;
        ++counter_slack_;
    }
    phase_ = Phase::idle;
    resend_requested_ = false;
    return sw::ok;
}

Status Session::acknowledgement() const {
    return status::in_session(response_pending() ? status::blocks_pending : status::nothing_pending, number());
}

}  // namespace cardvm::uicc
