// "Authentication": of devices by DES, and of people by PIN and PUK.
#include "starcos.hpp"

namespace cardvm::starcos {
namespace {

/// The application control parameter, in P1.
namespace acp {
constexpr Byte pin = 0x20;
constexpr Byte puk = 0x30;
constexpr Byte key_in_isf = 0x45;
}  // namespace acp

}  // namespace

Response Starcos::get_challenge(const Command& command) {
    require(command.p1p2() == 0, status::incorrect_p1_p2);
    require_lengths(command, 0, block_size);

    return reply(command, session_->challenge.issue(card_.random(), block_size));
}

Response Starcos::internal_authenticate(const Command& command) {
    require(command.p1() == 0, status::incorrect_p1_p2);
    const KeyId id = key_id(command);
    require_lengths(command, block_size, block_size);
    const crypto::Key cipher = des(usable_value(accessible_key(id), Authentication::internal));

    session_->challenge.clear();
    return reply(command, cipher.encrypt_ecb(command.data()));
}

Response Starcos::external_authenticate(const Command& command) {
    require(command.p1() == 0, status::incorrect_p1_p2);
    const KeyId id = key_id(command);
    require_lengths(command, block_size);
    const AddressedKey key = accessible_key(id);
    const crypto::Key cipher = des(usable_value(key, Authentication::external));
    const Bytes card_random = or_refuse(session_->challenge.take(), status::no_random_number);
    key.record.counter().compare(memory_, command.data(), cipher.encrypt_ecb(card_random));

    enter_consecutive_state(key);
    return status::ok;
}

Response Starcos::mutual_authenticate(const Command& command) {
    require(command.p1() == acp::key_in_isf, status::incorrect_p1_p2);
    const KeyId id = key_id(command);
    require_lengths(command, 3 * block_size, 2 * block_size);
    const AddressedKey key = accessible_key(id);
    const crypto::Key cipher = des(usable_value(key, Authentication::mutual));
    const Bytes card_random = or_refuse(session_->challenge.take(), status::no_random_number);
    const Bytes token = cipher.decrypt_cbc(command.data());
    key.record.counter().compare(memory_, token.view().from(block_size), join(card_random, chip_.serial_number()));

    enter_consecutive_state(key);
    return reply(command, cipher.encrypt_cbc(join(card_random, token.view().first(block_size))));
}

Response Starcos::verify(const Command& command) {
    require(command.p1() == acp::pin, status::incorrect_p1_p2);
    const KeyId id = key_id(command);
    require_lengths(command, block_size);
    const AddressedKey pin = accessible_key(id, status::no_valid_global_pin);
    pin.record.counter().compare(memory_, command.data(), usable_value(pin, KeyUse::pin));

    enter_consecutive_state(pin);
    return status::ok;
}

Response Starcos::verify_and_change(const Command& command) {
    require(command.p1() == acp::pin || command.p1() == acp::puk, status::incorrect_p1_p2);
    const KeyId id = key_id(command);
    require_lengths(command, 2 * block_size);
    const ByteView secret = command.data().first(block_size);
    const ByteView new_pin = command.data().last(block_size);
    if (command.p1() == acp::puk) {
        unblock_pin(id, secret, new_pin);
        return status::ok;
    }
    const AddressedKey pin = accessible_key(id, status::no_valid_global_pin);
    pin.record.counter().compare(memory_, secret, usable_value(pin, KeyUse::pin));

    pin.record.rewrite(new_pin);
    enter_consecutive_state(pin);
    return status::ok;
}

/// A PUK works at its own level alone. It has no consecutive state of its own, and leads to its PIN's.
void Starcos::unblock_pin(KeyId puk_id, ByteView puk, ByteView new_pin) {
    require(!puk_id.global || !session_->df, status::incorrect_p1_p2);
    const AddressedKey key = accessible_key(puk_id);
    const ByteView expected = usable_value(key, KeyUse::puk);
    const AddressedKey pin = find_key(or_refuse(key.record.fields().unblocks(), status::puk_points_to_no_pin));
    require(pin.record.fields().serves(KeyUse::pin), status::puk_points_to_no_pin);
    key.record.counter().compare(memory_, puk, expected);

    Transaction transaction{memory_};
    pin.record.counter().refill();
    pin.record.rewrite(new_pin);
    transaction.commit();
    enter_consecutive_state(pin);
}

/// "Global Key": the MF follows the key, and the DF follows its dummy record.
void Starcos::enter_consecutive_state(const AddressedKey& key) {
    State& state = key.record.level() == session_->df ? session_->df_state : session_->mf_state;
    state = key.record.fields().consecutive_state();
    if (key.dummy) {
        session_->df_state = key.dummy->fields().consecutive_state();
    }
}

}  // namespace cardvm::starcos
