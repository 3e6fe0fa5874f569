// What the commands are held against: another simulator, and the same cryptography on Botan alone.
#include <botan/block_cipher.h>
#include <botan/cipher_mode.h>
#include <botan/hash.h>
#include <botan/mac.h>

#include "bench.hpp"

extern "C" {
#include <libcacard.h>
}

namespace cardvm::bench {
namespace {

#if BOTAN_VERSION_MAJOR >= 3
constexpr auto encryption = Botan::Cipher_Dir::Encryption;
constexpr auto decryption = Botan::Cipher_Dir::Decryption;
#else
constexpr auto encryption = Botan::ENCRYPTION;
constexpr auto decryption = Botan::DECRYPTION;
#endif

/// Botan's objects, made and keyed beforehand, working in place on one buffer.
class BareCryptography {
public:
    explicit BareCryptography(const std::string& cipher)
        : encrypter_{Botan::Cipher_Mode::create_or_throw(cipher + "/CBC/NoPadding", encryption)},
          decrypter_{Botan::Cipher_Mode::create_or_throw(cipher + "/CBC/NoPadding", decryption)},
          mac_{Botan::MessageAuthenticationCode::create_or_throw(cipher == "TripleDES" ? "X9.19-MAC"
                                                                                       : "CMAC(AES-128)")} {
        const Bytes key = hex("404142434445464748494A4B4C4D4E4F");
        encrypter_->set_key(key.data(), key.size());
        decrypter_->set_key(key.data(), key.size());
        mac_->set_key(key.data(), key.size());
    }

    void encrypt(std::size_t size) { run(*encrypter_, size); }
    void decrypt(std::size_t size) { run(*decrypter_, size); }
    void mac(std::size_t size) { digest(*mac_, size); }
    /// What a seeded card does for a nonce.
    void draw_random() { digest(*hash_, 16); }

private:
    void run(Botan::Cipher_Mode& mode, std::size_t size) {
        mode.start(iv_.data(), mac_->output_length());
        mode.process(buffer_.data(), size);
    }
    void digest(Botan::Buffered_Computation& computation, std::size_t size) {
        computation.update(buffer_.data(), size);
        computation.final(buffer_.data());
    }

    std::unique_ptr<Botan::Cipher_Mode> encrypter_;
    std::unique_ptr<Botan::Cipher_Mode> decrypter_;
    std::unique_ptr<Botan::MessageAuthenticationCode> mac_;
    std::unique_ptr<Botan::HashFunction> hash_ = Botan::HashFunction::create_or_throw("SHA-256");
    std::array<Byte, 16> iv_{};
    std::array<Byte, 64> buffer_{};
};

void add_bare(const std::string& name, const std::string& cipher, void (*round)(BareCryptography&)) {
    add(name, [cipher, round](State& state) {
        BareCryptography bare{cipher};
        while (state.KeepRunning()) {
            round(bare);
        }
    });
}

/// The sizes are those of the messages in sessions/transact.lua.
void transact_round(BareCryptography& bare) {
    bare.decrypt(32);
    bare.mac(24);
    bare.draw_random();
    bare.mac(56);
    bare.encrypt(64);
}

/// Through the reader, which is how libcacard's users send a command.
void libcacard_select_and_read(State& state) {
    const std::unique_ptr<VReader, decltype(&vreader_free)> reader{vreader_new("bench", nullptr, nullptr),
                                                                   vreader_free};
    const std::unique_ptr<VCard, decltype(&vcard_free)> card{vcard_new(nullptr, nullptr), vcard_free};
    check(cac_card_init(reader.get(), card.get(), nullptr, nullptr, nullptr, 0) == VCARD_DONE, "libcacard has no card");
    vreader_insert_card(reader.get(), card.get());

    Bytes select_ccc = hex("00 A4 04 00 07 A000000116DB00");
    Bytes read_buffer = hex("80 52 00 00 02 02 20 20");
    std::array<Byte, 258> answer{};
    const auto send = [&](Bytes& command) {
        int size = answer.size();
        vreader_xfr_bytes(reader.get(), command.data(), static_cast<int>(command.size()), answer.data(), &size);
        return ByteView{answer}.first(static_cast<std::size_t>(size));
    };
    while (state.KeepRunning()) {
        const Byte sw1 = send(select_ccc).last(2)[0];
        check((sw1 == 0x90 || sw1 == 0x61) && send(read_buffer).size() == 34, "libcacard");
    }
}

}  // namespace

void add_baselines() {
    vevent_queue_init();
    vreader_init();
    add("libcacard", libcacard_select_and_read);
    add_bare("encipher/botan", "TripleDES", [](BareCryptography& bare) { bare.encrypt(32); });
    add_bare("passport/botan", "TripleDES", [](BareCryptography& bare) {
        bare.mac(24);
        bare.encrypt(40);
        bare.mac(56);
    });
    add_bare("transact-3des/botan", "TripleDES", transact_round);
    add_bare("transact-aes/botan", "AES-128", transact_round);
}

}  // namespace cardvm::bench
