// CRYPT: the card as a DES module, in CBC mode over one command or a chain of them.
#include "starcos.hpp"

namespace cardvm::starcos {
namespace {

enum class Operation : Byte { encrypt, decrypt, mac };
constexpr Byte following_data_bit = 0x80;

struct CryptStep {
    Bytes output;
    /// The last block of cipher text, which the next step starts from.
    Block iv{};

    CryptStep(ByteView answer, ByteView cipher_text) : output{answer} {
        std::ranges::copy(cipher_text.last(block_size), iv.begin());
    }
};

/// Deciphered text keeps its padding, as the manual has no status for padding that is wrong.
CryptStep crypt_step(const crypto::Key& cipher, Operation operation, ByteView input, ByteView iv, bool last) {
    if (operation == Operation::decrypt) {
        return {cipher.decrypt_cbc(input, iv), input};
    }
    const Bytes text = last ? cipher.encrypt_cbc(crypto::pad(input, block_size), iv) : cipher.encrypt_cbc(input, iv);
    if (operation == Operation::encrypt) {
        return {text, text};
    }
    return {text.view().last(block_size).first(last ? mac_size : 0), text};
}

}  // namespace

Response Starcos::crypt(const Command& command) {
    const bool last = (command.p1() & following_data_bit) == 0;
    const Byte mode = low_byte(command.p1() & ~following_data_bit);
    const auto operation = static_cast<Operation>(mode);
    const bool whole_blocks = command.data().size() % block_size == 0;
    require(operation <= Operation::mac, status::incorrect_p1_p2);
    const KeyId id = key_id(command);
    require(whole_blocks || operation != Operation::decrypt, status::incorrect_p1_p2);
    require(!command.data().empty() && (whole_blocks || last), status::incorrect_length);
    const crypto::Key cipher = des(usable_value(accessible_key(id), KeyUse::crypt));

    std::optional<Chain>& chain = session_->chain;
    const Block iv = chain && chain->operation == mode && chain->key == command.p2() ? chain->iv : Block{};
    const CryptStep step = crypt_step(cipher, operation, command.data(), iv, last);
    chain = last ? std::nullopt : std::optional{Chain{.operation = mode, .key = command.p2(), .iv = step.iv}};
    session_->challenge.clear();
    return reply(command, step.output);
}

}  // namespace cardvm::starcos
