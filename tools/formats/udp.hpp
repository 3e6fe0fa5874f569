// UDP datagrams inside the frames of a capture file.
#pragma once

#include <optional>

#include "formats/capture.hpp"

namespace cardvm::tools {

inline constexpr std::size_t max_udp_payload = 65507;

struct Datagram {
    std::uint16_t source_port = 0;
    std::uint16_t destination_port = 0;
    ByteView payload;
    /// False if the capture holds only the start of it.
    bool whole = true;
};

/// Looks through Ethernet, VLAN, Linux cooked and loopback headers, and IPv4 or IPv6.
[[nodiscard]] std::optional<Datagram> find_datagram(const Packet& packet);

/// An Ethernet frame from and to `port` on 127.0.0.1. Its lengths announce `missing` more bytes than it holds.
[[nodiscard]] Bytes loopback_frame(std::uint16_t port, ByteView payload, std::size_t missing = 0);

}  // namespace cardvm::tools
