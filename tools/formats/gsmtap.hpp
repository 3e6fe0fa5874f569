// GSMTAP, the wrapping in which Wireshark and pySim-trace take a card's traffic. formats/log.hpp reads it.
#pragma once

#include <cardvm/apdu.hpp>

namespace cardvm::tools {

/// Each gives a packet of a pcap file, stamped with the present time.
[[nodiscard]] Bytes gsmtap_atr_packet(ByteView atr);

/// One packet in the shape of T=0: `CLA INS P1 P2 P3 data SW`. Where the command and the response both have data, the
/// response's follows the command's, and Le is left out. An exchange that no datagram can hold is cut short.
[[nodiscard]] Bytes gsmtap_exchange_packet(ByteView command, const Response& response);

}  // namespace cardvm::tools
