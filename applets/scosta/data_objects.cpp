// GET DATA and PUT DATA (SCOSTA-CL 1.2 clause I.12; ISO/IEC 7816-4 clause 7.4).
#include "scosta.hpp"

namespace cardvm::scosta {
namespace {

constexpr Tag pre_issuing_data = 0x46;
constexpr std::size_t drawn_serial_number_size = 8;

/// Values of P1-P2 that stand for all the objects of a kind.
constexpr Tag all_ber_objects = 0x00FF;
constexpr Tag all_simple_objects = 0x02FF;
constexpr Tag simple_objects_from = 0x0200;

enum class ObjectKind : Byte { ber, proprietary, simple, none };

ObjectKind object_kind(Tag p1p2) {
    const Byte high = low_byte(p1p2 >> 8U);
    const Byte low = low_byte(p1p2);
    const auto continues = [](Byte first) { return (first & 0x1FU) == 0x1F; };
    switch (p1p2 >> 8U) {
        case 0x00: return low >= 0x40 && !continues(low) ? ObjectKind::ber : ObjectKind::none;
        case 0x01: return ObjectKind::proprietary;
        case 0x02: return low != 0x00 && low != 0xFF ? ObjectKind::simple : ObjectKind::none;
        default: break;
    }
    const bool two_byte_tag = p1p2 < 0xFF00 && high >= 0x40 && continues(high) && low != 0 && low < 0x80;
    return two_byte_tag ? ObjectKind::ber : ObjectKind::none;
}

Cell object_cell(const File& df, Tag p1p2) {
    return df.attachment(message(data_object_prefix, to_hex(big_endian<2>(p1p2))));
}

Bytes all_objects(const File& df, ObjectKind kind) {
    Bytes objects;
    for (const std::string& name : df.attachments(data_object_prefix)) {
        const Tag p1p2 = read_u16(hex(name.substr(data_object_prefix.size())));
        const ByteView value = df.attachment(name).read();
        if (object_kind(p1p2) != kind) {
            continue;
        }
        if (kind == ObjectKind::ber) {
            objects.append(tlv(p1p2, value));
        } else {
            const Bytes length =
                value.size() < 0xFF ? big_endian<1>(value.size()) : join(Byte{0xFF}, big_endian<2>(value.size()));
            objects.append(join(low_byte(p1p2), length, value));
        }
    }
    return objects;
}

void put_object(const File& df, Tag p1p2, ByteView value) {
    require(p1p2 != pre_issuing_data, sw::conditions_not_satisfied);
    require(object_kind(p1p2) != ObjectKind::ber || is_tlv(tlv(p1p2, value)), sw::wrong_data);
    object_cell(df, p1p2).write(value);
}

void put_ber_objects(const File& df, ByteView objects) {
    for (const Tlv& object : TlvList{objects}) {
        require(object_kind(object.tag) == ObjectKind::ber, sw::wrong_data);
        put_object(df, object.tag, object.value);
    }
}

void put_simple_objects(const File& df, ByteView objects) {
    const auto take = [&objects](std::size_t count) {
        require(count <= objects.size(), sw::wrong_data);
        return std::exchange(objects, objects.from(count)).first(count);
    };
    while (!objects.empty()) {
        const Tag p1p2 = simple_objects_from + take(1)[0];
        require(object_kind(p1p2) == ObjectKind::simple, sw::wrong_data);
        const Byte length = take(1)[0];
        put_object(df, p1p2, take(length == 0xFF ? read_u16(take(2)) : length));
    }
}

}  // namespace

/// A chip whose profile gives it no serial number draws one when it is first asked, and keeps it.
ByteView Scosta::serial_number() {
    const Cell serial = card_.memory().cell(serial_number_cell);
    if (!serial.exists()) {
        serial.write(card_.random().bytes(drawn_serial_number_size));
    }
    return serial.read();
}

Response Scosta::get_data(const Command& command) {
    require(command.data().empty(), sw::wrong_length);
    const Tag p1p2 = command.p1p2();
    const File& df = session().df();
    if (p1p2 == pre_issuing_data) {
        const ByteView serial = serial_number();
        return command.wants_all() || command.ne() < serial.size() ? Response{sw::wrong_le(serial.size())} : serial;
    }
    if (p1p2 == all_ber_objects) {
        return join(tlv(pre_issuing_data, serial_number()), all_objects(df, ObjectKind::ber));
    }
    if (p1p2 == all_simple_objects) {
        const Bytes objects = all_objects(df, ObjectKind::simple);
        return objects.empty() ? Response{sw::reference_not_found} : objects;
    }
    require(object_kind(p1p2) != ObjectKind::none, sw::incorrect_p1_p2);
    // Asking for a cell by name costs RAM, so names that a terminal makes up are only compared.
    const std::string name = message(data_object_prefix, to_hex(big_endian<2>(p1p2)));
    require(!df.attachments(name).empty(), sw::reference_not_found);
    return df.attachment(name).read();
}

Response Scosta::put_data(const Command& command) {
    const Tag p1p2 = command.p1p2();
    const File& df = session().df();
    require(p1p2 == all_ber_objects || p1p2 == all_simple_objects || object_kind(p1p2) != ObjectKind::none,
            sw::incorrect_p1_p2);
    require(!command.data().empty(), sw::wrong_length);

    Transaction transaction{card_.memory()};
    if (p1p2 == all_ber_objects) {
        put_ber_objects(df, command.data());
    } else if (p1p2 == all_simple_objects) {
        put_simple_objects(df, command.data());
    } else {
        put_object(df, p1p2, command.data());
    }
    transaction.commit();
    return written();
}

}  // namespace cardvm::scosta
