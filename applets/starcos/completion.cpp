// "Card Completion": the commands that turn a chip from the factory into a card.
#include "starcos.hpp"

namespace cardvm::starcos {

Response Starcos::check_key(const Command& command) {
    require(command.p1p2() == 0, status::incorrect_p1_p2);
    require_lengths(command, block_size);
    require(!chip_.completed(), status::incorrect_state);

    const Bytes auth_data = chip_.batch_authentication() ? Bytes{chip_.auth_key()}
                                                         : des(chip_.auth_key()).encrypt_ecb(chip_.serial_number());
    chip_.check_key_counter().compare(memory_, command.data(), auth_data);
    session_->completion_key_checked = true;
    return status::ok;
}

Response Starcos::load_completion_data(const Command& command) {
    constexpr std::size_t max_length = 128;
    constexpr std::size_t end = Chip::system_area_start + Chip::system_area_size;
    const std::size_t address = command.p1p2();
    const ByteView data = command.data();
    require(session_->completion_key_checked, status::incorrect_state);
    require(address >= Chip::system_area_start && address < end, status::incorrect_p1_p2);
    require(!data.empty() && data.size() <= std::min(max_length, end - address), status::incorrect_length);

    chip_.load(address - Chip::system_area_start, data);
    return status::ok;
}

Response Starcos::completion_end(const Command& command) {
    require(command.p1p2() == 0, status::incorrect_p1_p2);
    require_lengths(command, 2 + edc_size);
    require(session_->completion_key_checked, status::incorrect_state);
    const std::size_t length = read_u16(command.data());
    require(length <= Chip::system_area_size, status::incorrect_length);
    require(crypto::crc16(chip_.system_area().first(length)) == read_u16(command.data(), 2),
            status::edc_or_write_error);

    chip_.complete();
    session_->completion_key_checked = false;
    return status::ok;
}

}  // namespace cardvm::starcos
