// What the readers of scripts, logs and captures accept. cardvm/text.hpp limits the size of a line and of a script.
#pragma once

#include <cardvm/apdu.hpp>

namespace cardvm::tools {

/// Case 4 with extended lengths: the header, Lc, the data and Le.
inline constexpr std::size_t max_command_size = 4 + 3 + Command::max_data + 2;
inline constexpr std::size_t max_answer_size = Command::max_ne + 2;
inline constexpr std::size_t max_script_steps = 1'000'000;
/// Four times Wireshark's default snapshot length.
inline constexpr std::size_t max_packet_size = std::size_t{1} << 20U;
inline constexpr std::size_t max_capture_interfaces = 1024;

}  // namespace cardvm::tools
