#include <bit>
#include <cardvm/error.hpp>
#include <cardvm/tlv.hpp>

namespace cardvm {
namespace {

constexpr std::size_t max_tag_size = 3;
constexpr std::size_t max_length_digits = 4;

/// Reads one object into `object`. Gives what is wrong with it, or nothing.
std::string_view read_tlv(ByteView bytes, Tlv& object) {
    if (bytes.empty()) {
        return "a tag is missing";
    }
    std::size_t position = 1;
    for (bool more = (bytes[0] & 0x1FU) == 0x1F; more; more = (bytes[position++] & 0x80U) != 0) {
        if (position == bytes.size() || position == max_tag_size) {
            return "a tag is unfinished, or longer than three bytes";
        }
    }
    object.tag = static_cast<Tag>(read_number(bytes.first(position)));

    if (position == bytes.size()) {
        return "a length is missing";
    }
    std::size_t length = bytes[position++];
    if (length >= 0x80) {
        const std::size_t digits = length - 0x80;
        if (digits == 0 || digits > max_length_digits || digits > bytes.size() - position) {
            return "a length is indefinite, unfinished, or longer than five bytes";
        }
        length = read_number(bytes.sub(position, digits));
        position += digits;
    }
    if (length > bytes.size() - position) {
        return "a value is shorter than its length says";
    }
    object.value = bytes.sub(position, length);
    object.encoding = bytes.first(position + length);
    return {};
}

bool is_tlv_within(ByteView bytes, std::size_t levels) {
    for (Tlv object; !bytes.empty(); bytes = bytes.from(object.encoding.size())) {
        if (levels == 0 || !read_tlv(bytes, object).empty() ||
            (object.constructed() && !is_tlv_within(object.value, levels - 1))) {
            return false;
        }
    }
    return true;
}

void append_significant_bytes(Bytes& bytes, std::uint64_t value) {
    if (value > 0xFF) {
        append_significant_bytes(bytes, value >> 8U);
    }
    bytes.append(low_byte(value));
}

}  // namespace

Tlv first_tlv(ByteView bytes) {
    Tlv object;
    if (const std::string_view fault = read_tlv(bytes, object); !fault.empty()) {
        throw ServiceError{Condition::malformed_tlv, message("malformed TLV: ", fault)};
    }
    return object;
}

TlvList::TlvList(ByteView bytes) : bytes_{bytes} {
    while (!bytes.empty()) {
        bytes = bytes.from(first_tlv(bytes).encoding.size());
    }
}

std::optional<ByteView> TlvList::find(Tag tag) const {
    for (const Tlv& object : *this) {
        if (object.tag == tag) {
            return object.value;
        }
    }
    return std::nullopt;
}

bool is_tlv(ByteView bytes) { return is_tlv_within(bytes, max_tlv_depth); }

Bytes tlv_header(Tag tag, std::size_t length) {
    Bytes header;
    append_significant_bytes(header, tag);
    if (length >= 0x80) {
        header.append(low_byte(0x80 + (std::bit_width(length) + 7) / 8));
    }
    append_significant_bytes(header, length);
    return header;
}

}  // namespace cardvm
