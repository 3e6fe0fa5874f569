// Logs and captures of a session, read an exchange at a time in constant memory.
#pragma once

#include <cardvm/command_table.hpp>
#include <cardvm/text.hpp>
#include <functional>

#include "formats/pattern.hpp"

namespace cardvm::tools {

struct LogEntry {
    enum class Kind : std::uint8_t { command, reset };

    Kind kind = Kind::command;
    Bytes command;
    /// The data and status word, or the ATR. It is missing where the log shows none.
    std::optional<BytePattern> answer;
    /// The line, or the packet in a capture, counted from 1.
    std::size_t position = 0;
    bool from_capture = false;
};

/// `file:line`, or `file: packet N`.
[[nodiscard]] std::string place_of(const LogEntry& entry, std::string_view file);

struct LogVisitor {
    std::function<void(LogEntry&)> on_entry;
    /// Which way a command's data goes, which a capture does not say. It is asked after all earlier entries are given.
    std::function<Flow(Class, Byte ins)> flow_of;
};

/// Reads any of the formats below, told apart by content. `name` stands for the stream in errors, which are Errors.
void read_log(std::istream& stream, const std::string& name, const LogVisitor& visitor);

/// A log of pcscd, OpenSC, GlobalPlatformPro, scriptor or cardvm, or plain `>` and `<` lines. The first exchange
/// decides which it is, and lines that are not that format's exchanges are passed over.
void read_text_log(LineReader& lines, const LogVisitor& visitor);

/// GSMTAP packets in a pcap or pcapng file. Other packets are passed over.
void read_gsmtap(std::istream& stream, const std::string& name, const LogVisitor& visitor);

}  // namespace cardvm::tools
