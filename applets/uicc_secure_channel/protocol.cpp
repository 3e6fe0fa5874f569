#include "protocol.hpp"

namespace cardvm::uicc {

std::optional<std::size_t> announced_size(ByteView start, Tag tag) {
    constexpr Byte long_form = 0x80;
    constexpr std::size_t max_length_bytes = 4;

    require(!start.empty() && start[0] == tag, sw::wrong_data);
    if (start.size() < 2) {
        return std::nullopt;
    }
    if (start[1] < long_form) {
        return std::size_t{2} + start[1];
    }
    const std::size_t length_bytes = start[1] - std::size_t{long_form};
    require(length_bytes >= 1 && length_bytes <= max_length_bytes, sw::wrong_data);
    if (start.size() < 2 + length_bytes) {
        return std::nullopt;
    }
    const std::size_t length = read_number(start.sub(2, length_bytes));
    require(length <= max_reassembled_size, sw::not_enough_memory);
    return 2 + length_bytes + length;
}

std::span<const StatusName> status_names() {
    static constexpr std::array names{
        StatusName{status::no_information, "no information given, memory unchanged"},
        StatusName{status::more_data_available, "more data available"},
        StatusName{status::response_data_available, "response data available"},
        StatusName{status::more_data_expected, "more data expected"},
        StatusName{status::secure_channel_required, "secure channel required"},
        StatusName{status::nothing_pending, "block accepted, no response blocks pending", status::any_session},
        StatusName{status::blocks_pending, "response blocks pending", status::any_session},
        StatusName{status::resend_block, "send the previous block again", status::any_session},
        StatusName{status::authentication_error, "authentication error, application specific"},
        StatusName{status::association_expired, "security association ended or unknown"},
    };
    return names;
}

}  // namespace cardvm::uicc
