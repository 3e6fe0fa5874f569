// The commands on transparent EFs (SCOSTA-CL 1.2 clause I.11.1; ISO/IEC 7816-4 clause 7.2).
#include "scosta.hpp"

namespace cardvm::scosta {
namespace {

constexpr Byte has_short_id = 0x80;

/// Sets or clears the write-once flags of some bytes, and says whether any of them was set before.
bool mark_written(Bytes& flags, std::size_t offset, std::size_t count, bool written) {
    bool any = false;
    for (std::size_t index = offset; index < offset + count; ++index) {
        Byte& group = flags[index / 8];
        const unsigned bit = 1U << (index % 8);
        any = any || (group & bit) != 0;
        group = low_byte(written ? group | bit : group & ~bit);
    }
    return any;
}

}  // namespace

struct Scosta::Place {
    File file;
    FileControl control;
    /// In bytes.
    std::size_t offset;

    void require_room_for(ByteView data) const {
        require(!data.empty() && data.size() % control.data_unit() == 0, sw::wrong_length);
        require(data.size() <= file.spec().size - offset, sw::not_enough_memory);
    }
};

Scosta::Place Scosta::require_place(const Command& command, Access access) {
    const bool by_short_id = (command.p1() & has_short_id) != 0;
    const File file = require_ef(command, by_short_id ? low_byte(command.p1() - has_short_id) : Byte{0}, true, access);
    const FileControl control{file};
    require(control.data_unit() != 0, sw::memory_failure);
    const std::size_t offset = (by_short_id ? command.p2() : command.p1p2()) * control.data_unit();
    require(offset < file.spec().size, sw::wrong_p1_p2);
    return {file, control, offset};
}

Response Scosta::read_binary(const Command& command) {
    require(command.data().empty() && command.ne() != 0, sw::wrong_length);
    const Place place = require_place(command, Access::read);

    const ByteView data = place.file.read(place.offset, command.ne());
    if (card_.strikes(Fault::doubtful_read)) {
        return {data, sw::data_may_be_corrupted};
    }
    return {data, data.size() == command.ne() || command.wants_all() ? sw::ok : sw::end_of_file};
}

Response Scosta::update_binary(const Command& command) {
    const Place place = require_place(command, Access::update);
    place.require_room_for(command.data());

    place.file.update(place.offset, command.data());
    return written();
}

Response Scosta::write_binary(const Command& command) {
    const ByteView data = command.data();
    const Place place = require_place(command, Access::write);
    place.require_room_for(data);
    const WriteBehaviour behaviour = place.control.write_behaviour();

    Transaction transaction{card_.memory()};
    if (behaviour == WriteBehaviour::once) {
        Bytes flags{written_flags(place.file).read()};
        require(!mark_written(flags, place.offset, data.size(), true), sw::conditions_not_satisfied);
        written_flags(place.file).write(flags);
    }
    place.file.update(place.offset, combine(behaviour, place.file.read(place.offset, data.size()), data));
    transaction.commit();
    return written();
}

/// The data, if there is any, is the offset of the first unit to keep.
Response Scosta::erase_binary(const Command& command) {
    require(command.data().size() <= 2, sw::wrong_length);
    const Place place = require_place(command, Access::update);
    const std::size_t size = place.file.spec().size;
    const std::size_t end = command.data().empty() ? size : read_number(command.data()) * place.control.data_unit();
    require(end > place.offset && end <= size, sw::wrong_data);

    Transaction transaction{card_.memory()};
    if (place.control.write_behaviour() == WriteBehaviour::once) {
        Bytes flags{written_flags(place.file).read()};
        mark_written(flags, place.offset, end - place.offset, false);
        written_flags(place.file).write(flags);
    }
    place.file.update(place.offset, Bytes::filled(end - place.offset, place.control.erased_byte()));
    transaction.commit();
    return written();
}

}  // namespace cardvm::scosta
