#include "formats/gsmtap.hpp"

#include "formats/log.hpp"
#include "formats/scan.hpp"
#include "formats/udp.hpp"

namespace cardvm::tools {
namespace {

namespace gsmtap {
constexpr std::uint16_t port = 4729;
constexpr std::size_t header_size = 16;
constexpr Byte version = 2;
constexpr Byte type_sim = 4;
constexpr std::size_t sub_type_offset = 12;
constexpr Byte sub_type_apdu = 0;
constexpr Byte sub_type_atr = 1;
/// CLA INS P1 P2 P3.
constexpr std::size_t tpdu_header_size = 5;
constexpr Byte sw1_more_data = 0x61;
}  // namespace gsmtap

Bytes gsmtap_packet(Byte sub_type, ByteView body) {
    const Bytes payload = join(gsmtap::version, low_byte(gsmtap::header_size / 4), gsmtap::type_sim, Bytes::filled(9),
                               sub_type, Bytes::filled(3), body);
    // Announcing a byte that is not there tells every reader that the packet is not whole.
    const std::size_t missing = payload.size() > max_udp_payload ? 1 : 0;
    const Bytes frame = loopback_frame(gsmtap::port, payload.view().at_most(max_udp_payload - missing), missing);
    return join(pcap_packet_header(frame.size(), std::chrono::system_clock::now()), frame);
}

/// The command up to the end of its data, with a P3 even if it has none.
Bytes command_in_t0_shape(ByteView apdu, const Response& response) {
    const auto command = Command::parse(apdu);
    if (!command) {
        return join(apdu, Bytes::filled(gsmtap::tpdu_header_size - apdu.at_most(gsmtap::tpdu_header_size).size()));
    }
    if (!command->data().empty()) {
        return Command{command->header(), command->data()}.encode();
    }
    // T=0 would have made the terminal ask again for just what there is, and readers count on P3 for the size.
    const bool shortened = !response.data().empty() && response.status() == sw::ok && !command->wants_all();
    const std::size_t asked = shortened ? response.data().size() : command->ne();
    return join(ByteView{command->header()}, low_byte(std::min(asked, Command::max_short_ne)));
}

/// Shares out the bytes between P3 and the status word to the command and the response.
void split_tpdu(ByteView tpdu, Flow flow, LogEntry& entry) {
    const Command::Header header{tpdu[0], tpdu[1], tpdu[2], tpdu[3]};
    const std::size_t p3 = tpdu[4];
    const ByteView status = tpdu.last(2);
    const ByteView data = tpdu.from(gsmtap::tpdu_header_size).drop_last(2);

    ByteView sent;
    if (flow != Flow::out && p3 > 0 && data.size() >= p3) {
        sent = data.first(p3);
    } else if (flow != Flow::out && p3 == 0 && data.size() > 2 && read_u16(data) > 0xFF &&
               read_u16(data) <= data.size() - 2) {
        sent = data.sub(2, read_u16(data));
    }
    const ByteView received =
        sent.empty() ? data : ByteView{sent.end(), static_cast<std::size_t>(data.end() - sent.end())};

    const bool needs_extended_le = received.size() > Command::max_short_ne || sent.size() > 0xFF;
    const std::size_t all = needs_extended_le ? Command::max_ne : Command::max_short_ne;
    std::size_t ne = 0;
    if (!sent.empty()) {
        ne = received.empty() || status[0] == gsmtap::sw1_more_data ? received.size() : all;
    } else if (p3 > 0) {
        ne = p3;
    } else if (!received.empty() || flow == Flow::out) {
        ne = all;
    }
    entry.command = Command{header, sent, ne}.encode();
    entry.answer = BytePattern{join(received, status)};
}

bool is_sim_gsmtap(const Datagram& datagram) {
    const ByteView payload = datagram.payload;
    return (datagram.source_port == gsmtap::port || datagram.destination_port == gsmtap::port) &&
           payload.size() >= gsmtap::header_size && payload[0] == gsmtap::version && payload[2] == gsmtap::type_sim &&
           payload[gsmtap::sub_type_offset] <= gsmtap::sub_type_atr;
}

}  // namespace

Bytes gsmtap_atr_packet(ByteView atr) { return gsmtap_packet(gsmtap::sub_type_atr, atr); }

Bytes gsmtap_exchange_packet(ByteView command, const Response& response) {
    return gsmtap_packet(gsmtap::sub_type_apdu, join(command_in_t0_shape(command, response), response.encode()));
}

void read_gsmtap(std::istream& stream, const std::string& name, const LogVisitor& visitor) {
    read_capture(stream, name, [&](const Packet& packet) {
        const auto datagram = find_datagram(packet);
        if (!datagram || !is_sim_gsmtap(*datagram)) {
            return;
        }
        LogEntry entry;
        entry.position = packet.number;
        entry.from_capture = true;
        const std::size_t header_size = std::size_t{4} * datagram->payload[1];
        if (!datagram->whole || header_size < gsmtap::header_size || header_size > datagram->payload.size()) {
            fail_at({place_of(entry, name)}, "the capture holds only a part of this packet");
        }

        const ByteView body = datagram->payload.from(header_size);
        if (datagram->payload[gsmtap::sub_type_offset] == gsmtap::sub_type_atr) {
            entry.kind = LogEntry::Kind::reset;
            entry.answer = BytePattern{body};
        } else if (body.size() < gsmtap::tpdu_header_size + 2) {
            fail_at(
                {place_of(entry, name)},
                message("expected CLA INS P1 P2 P3, the data and a status word, but found ", body.size(), " bytes"));
        } else {
            split_tpdu(body, visitor.flow_of(Class{body[0]}, body[1]), entry);
        }
        visitor.on_entry(entry);
    });
}

}  // namespace cardvm::tools
