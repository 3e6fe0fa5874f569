#include "delivery.hpp"

namespace cardvm::vm {

std::optional<Command> Delivery::accept(ByteView apdu) {
    std::optional<Command> command = Command::parse(apdu);
    if (t0_ && command && command->extended()) {
        command.reset();
    }
    if (!command) {
        forget();
        return command;
    }
    if (t0_ && !command->data().empty()) {
        command = Command{command->header(), command->data()};
    }
    is_resend_ = awaited_ == command->header() && command->ne() == pending_.size();
    awaited_.reset();
    if (!is_resend_ && (command->ins() != iso::get_response || command->channel() != channel_)) {
        pending_.clear();
    }
    channel_ = command->channel();
    return command;
}

void Delivery::hold_back(const Command& command, const Manifest* manifest, Response& response) {
    const Manifest plain{};
    const Manifest& rules = manifest != nullptr ? *manifest : plain;
    const std::size_t size = response.data().size();
    if (command.ne() == 0 && !t0_ && rules.le_optional && size <= Command::max_short_ne) {
        return;
    }
    static_cast<void>(pending_.hold(response, rules.pending_sw1));
    if (t0_ && command.ne() != 0 && size <= Command::max_short_ne) {
        awaited_ = command.header();
        response = sw::wrong_le(size);
    } else {
        response = pending_.take(command.ne());
    }
}

}  // namespace cardvm::vm
