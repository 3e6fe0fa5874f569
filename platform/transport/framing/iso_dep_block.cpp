// The frame of an ISO/IEC 14443-4 block (clause 7.1).
#include "checksums.hpp"
#include "iso_dep.hpp"

namespace cardvm::transport::iso_dep {
namespace {

constexpr unsigned number_bit = 0x01;
constexpr unsigned chaining_bit = 0x10;

struct Coding {
    Block::Kind kind;
    unsigned pcb;
    /// The bits of the PCB that can vary.
    unsigned variable;
    std::size_t min_information;
    std::size_t max_information;
    std::string_view name;
};

/// In the order of Block::Kind.
constexpr std::array<Coding, 5> codings{{
    {Block::Kind::information, 0x02, number_bit | chaining_bit, 0, max_frame_size, "I"},
    {Block::Kind::ack, 0xA2, number_bit, 0, 0, "R(ACK)"},
    {Block::Kind::nak, 0xB2, number_bit, 0, 0, "R(NAK)"},
    {Block::Kind::deselect, 0xC2, 0, 0, 0, "S(DESELECT)"},
    {Block::Kind::wtx, 0xF2, 0, 1, 1, "S(WTX)"},
}};

}  // namespace

// A reserved code counts as the largest.
std::size_t frame_size(unsigned code) {
    constexpr std::array<std::size_t, max_frame_size_code + 1> sizes{16, 24, 32, 40, 48, 64, 96, 128, max_frame_size};
    return sizes.at(std::min<unsigned>(code, max_frame_size_code));
}

Bytes seal(ByteView content) { return join(content, crc_a(content)); }

ByteView unseal(ByteView frame) {
    if (frame.size() < frame_overhead || frame.size() > max_frame_size || frame.last(2) != crc_a(frame.drop_last(2))) {
        return {};
    }
    return frame.drop_last(2);
}

std::optional<Block> Block::decode(ByteView frame) {
    const ByteView content = unseal(frame);
    if (content.empty()) {
        return std::nullopt;
    }
    const unsigned pcb = content[0];
    const ByteView field = content.from(1);
    for (const Coding& coding : codings) {
        if ((pcb & ~coding.variable) == coding.pcb && field.size() >= coding.min_information &&
            field.size() <= coding.max_information) {
            const unsigned flags = pcb & coding.variable;
            return Block{coding.kind, (flags & number_bit) != 0, (flags & chaining_bit) != 0, Bytes{field}};
        }
    }
    return std::nullopt;
}

Frame Block::encode() const {
    const Coding& coding = codings.at(static_cast<std::size_t>(kind));
    std::string name{coding.name};
    if ((coding.variable & chaining_bit) != 0) {
        name += chaining ? "(1)" : "(0)";
    }
    if ((coding.variable & number_bit) != 0) {
        name += number ? '1' : '0';
    }
    const unsigned pcb = coding.pcb | (number ? number_bit : 0U) | (chaining ? chaining_bit : 0U);
    return {seal(join(low_byte(pcb), information)), name};
}

}  // namespace cardvm::transport::iso_dep
