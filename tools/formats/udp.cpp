#include "formats/udp.hpp"

namespace cardvm::tools {
namespace {

constexpr std::size_t ethernet_addresses_size = 12;
constexpr std::size_t ipv4_header_size = 20;
constexpr std::size_t ipv6_header_size = 40;
constexpr std::size_t udp_header_size = 8;
constexpr Byte ip_protocol_udp = 17;

namespace ether_type {
constexpr std::uint16_t ipv4 = 0x0800;
constexpr std::uint16_t ipv6 = 0x86DD;
constexpr std::uint16_t vlan = 0x8100;
}  // namespace ether_type

ByteView past(ByteView bytes, std::size_t count) { return bytes.from(std::min(count, bytes.size())); }

ByteView ip_behind(ByteView frame, std::size_t type_offset, std::size_t header_size) {
    while (frame.size() >= header_size && read_u16(frame, type_offset) == ether_type::vlan) {
        type_offset = header_size + 2;
        header_size += 4;
    }
    const std::uint16_t type = frame.size() < header_size ? 0 : read_u16(frame, type_offset);
    return type == ether_type::ipv4 || type == ether_type::ipv6 ? frame.from(header_size) : ByteView{};
}

ByteView ip_packet(const Packet& packet) {
    enum : std::uint32_t { null = 0, raw = 101, loop = 108, cooked = 113, ipv4 = 228, ipv6 = 229, cooked2 = 276 };
    switch (packet.link_type) {
        case link_type_ethernet: return ip_behind(packet.frame, ethernet_addresses_size, ethernet_addresses_size + 2);
        case cooked: return ip_behind(packet.frame, 14, 16);
        case cooked2: return ip_behind(packet.frame, 0, 20);
        case null:
        case loop: return past(packet.frame, 4);
        case raw:
        case ipv4:
        case ipv6: return packet.frame;
        default: return {};
    }
}

ByteView udp_segment(ByteView ip) {
    if (ip.size() >= ipv4_header_size && ip[0] >> 4U == 4) {
        const bool first_fragment = (read_u16(ip, 6) & 0x1FFFU) == 0;
        return ip[9] == ip_protocol_udp && first_fragment ? past(ip, std::size_t{4} * (ip[0] & 0x0FU)) : ByteView{};
    }
    if (ip.size() >= ipv6_header_size && ip[0] >> 4U == 6 && ip[6] == ip_protocol_udp) {
        return ip.from(ipv6_header_size);
    }
    return {};
}

/// RFC 1071.
std::uint16_t internet_checksum(ByteView header) {
    std::uint32_t sum = 0;
    for (std::size_t offset = 0; offset < header.size(); offset += 2) {
        sum += read_u16(header, offset);
        sum = (sum & 0xFFFFU) + (sum >> 16U);
    }
    return static_cast<std::uint16_t>(~sum);
}

}  // namespace

std::optional<Datagram> find_datagram(const Packet& packet) {
    const ByteView udp = udp_segment(ip_packet(packet));
    if (udp.size() < udp_header_size || read_u16(udp, 4) < udp_header_size) {
        return std::nullopt;
    }
    const std::size_t size = read_u16(udp, 4);
    return Datagram{read_u16(udp, 0), read_u16(udp, 2), udp.at_most(size).from(udp_header_size), size <= udp.size()};
}

Bytes loopback_frame(std::uint16_t port, ByteView payload, std::size_t missing) {
    constexpr Byte version_and_size = 0x45;
    constexpr Byte time_to_live = 64;
    const std::size_t udp_size = udp_header_size + payload.size() + missing;
    const Bytes start = join(version_and_size, Byte{0}, big_endian<2>(ipv4_header_size + udp_size), Bytes::filled(4),
                             time_to_live, ip_protocol_udp);
    const Bytes addresses{127, 0, 0, 1, 127, 0, 0, 1};
    const Bytes ip = join(start, big_endian<2>(internet_checksum(join(start, addresses))), addresses);
    const Bytes udp = join(big_endian<2>(port), big_endian<2>(port), big_endian<2>(udp_size), Bytes::filled(2));
    return join(Bytes::filled(ethernet_addresses_size), big_endian<2>(ether_type::ipv4), ip, udp, payload);
}

}  // namespace cardvm::tools
