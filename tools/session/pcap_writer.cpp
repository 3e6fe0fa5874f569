#include "session/pcap_writer.hpp"

#include "formats/capture.hpp"
#include "formats/gsmtap.hpp"

namespace cardvm::tools {

PcapWriter::PcapWriter(const std::filesystem::path& path, ByteView atr) : file_{path} {
    file_.add(as_text(join(pcap_file_header(), gsmtap_atr_packet(atr))));
}

void PcapWriter::observe(const Event& event) {
    if (event.kind == EventKind::exchange) {
        file_.add(as_text(gsmtap_exchange_packet(event.command, Response{event.data, event.status})));
    } else if (event.kind == EventKind::reset) {
        file_.add(as_text(gsmtap_atr_packet(event.data)));
    }
}

}  // namespace cardvm::tools
