// Finding the key that a command names; WRITE KEY and KEY STATUS.
#include "starcos.hpp"

namespace cardvm::starcos {
namespace {

enum class KeyWriting : Byte { install, update };

}  // namespace

KeyId Starcos::key_id(const Command& command) const {
    return or_refuse(KeyId::parse(command.p2(), chip_.key_addressing()), status::incorrect_p1_p2);
}

AddressedKey Starcos::find_key(KeyId id, Status missing_in_mf) const {
    const KeyRecord here{or_refuse(current_level(), status::not_found), id};
    require(here.exists(), status::not_found);
    const auto mf = here.level().parent();
    if (!id.global || !mf) {
        return {.record = here, .dummy = std::nullopt};
    }
    const KeyRecord global{*mf, id};
    require(global.exists(), missing_in_mf);
    return {.record = global, .dummy = here};
}

/// "Level Incursions": a global key needs the conditions of both levels.
AddressedKey Starcos::accessible_key(KeyId id, Status missing_in_mf) const {
    const AddressedKey key = find_key(id, missing_in_mf);
    if (key.dummy) {
        require_access(key.dummy->level(), key.dummy->fields().condition());
    }
    require_access(key.record.level(), key.record.fields().condition());
    return key;
}

Response Starcos::write_key(const Command& command) {
    switch (static_cast<KeyWriting>(command.p1())) {
        case KeyWriting::install: install_key(key_id(command), command.data()); break;
        case KeyWriting::update: update_key(key_id(command), command.data()); break;
        default: return status::incorrect_p1_p2;
    }
    return status::ok;
}

void Starcos::install_key(KeyId id, ByteView data) {
    require(data.size() == KeyFields::size, status::incorrect_length);
    const KeyFields fields{data};
    const File level = or_refuse(current_level(), status::incorrect_state);
    const LevelHeader header = LevelHeader::of(level);
    const KeyRecord record{level, id};
    require_access(level, header.condition(LevelAccess::install_key));
    require(!record.exists(), status::key_not_overwritable);
    require(!fields.serves(KeyUse::puk) || fields.unblocks(), status::incorrect_key_type);
    require(KeyRecord::all(level).size() < header.max_keys(), status::insufficient_memory);

    Transaction transaction{memory_};
    record.install(fields);
    transaction.commit();
}

void Starcos::update_key(KeyId id, ByteView data) {
    require(data.size() == block_size, status::incorrect_length);
    const AddressedKey key = find_key(id);
    const KeyFields fields = key.record.fields();
    require(fields.overwritable(), status::key_not_overwritable);
    if (key.dummy) {
        require_access(key.dummy->level(), key.dummy->fields().write_condition());
    }
    require_access(key.record.level(), fields.write_condition());

    Transaction transaction{memory_};
    // "Personal Unblocking Key": this is how a PUK gets its tries back. Any other key needs a PUK for that.
    if (fields.serves(KeyUse::puk)) {
        key.record.counter().refill();
    }
    key.record.rewrite(data);
    transaction.commit();
}

Response Starcos::key_status(const Command& command) {
    require(command.p1() == 0, status::incorrect_p1_p2);
    const KeyId id = key_id(command);
    require_lengths(command, 0, 1);

    return reply(command, Bytes{accessible_key(id).record.counter().coded()});
}

}  // namespace cardvm::starcos
