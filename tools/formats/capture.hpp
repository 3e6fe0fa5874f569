// Packet captures as files: pcap and pcapng are read, and pcap is written. Nothing here touches a network.
#pragma once

#include <cardvm/bytes.hpp>
#include <chrono>
#include <functional>
#include <iosfwd>

namespace cardvm::tools {

inline constexpr std::size_t capture_magic_size = 4;

/// Whether a file that starts with these bytes is pcap or pcapng.
[[nodiscard]] bool is_capture(ByteView start);

struct Packet {
    /// Counted from 1, as Wireshark does.
    std::size_t number = 0;
    /// The LINKTYPE_ value, which says what header `frame` starts with.
    std::uint32_t link_type = 0;
    ByteView frame;
};

/// Throws an Error that names the file and the packet if the file is damaged or cut short.
void read_capture(std::istream& stream, const std::string& name, const std::function<void(const Packet&)>& visit);

inline constexpr std::uint32_t link_type_ethernet = 1;

/// The start of a pcap file of Ethernet frames, and what comes before each frame.
[[nodiscard]] Bytes pcap_file_header();
[[nodiscard]] Bytes pcap_packet_header(std::size_t frame_size, std::chrono::system_clock::time_point time);

}  // namespace cardvm::tools
