// A session as a capture file for Wireshark.
#pragma once

#include "host/event.hpp"
#include "session/output_file.hpp"

namespace cardvm::tools {

class PcapWriter final : public Observer {
public:
    /// `atr` is that of the card, which has just been powered.
    PcapWriter(const std::filesystem::path& path, ByteView atr);
    void observe(const Event& event) override;

private:
    OutputFile file_;
};

}  // namespace cardvm::tools
