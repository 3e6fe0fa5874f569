// The cryptography of one secure channel session. It keeps no persistent state and makes no policy.
#pragma once

#include "key_store.hpp"

namespace cardvm::card_manager {

/// P1 of EXTERNAL AUTHENTICATE.
enum class SecurityLevel : Byte {
    none = 0x00,
    mac = 0x01,
    encryption = 0x03,
    mac_response_mac = 0x11,
    encryption_response_mac = 0x13,
    full = 0x33,
};

enum class Protection : Byte {
    command_mac = 0x01,
    command_encryption = 0x02,
    response_mac = 0x10,
    response_encryption = 0x20
};

[[nodiscard]] constexpr bool has(SecurityLevel level, Protection protection) {
    return (static_cast<Byte>(level) & static_cast<Byte>(protection)) != 0;
}

/// What INITIALIZE UPDATE starts a session from.
struct Handshake {
    const KeySet& keys;
    ByteView host_challenge;
    const Aid& aid;
    Random& random;
};

class SecureChannel {
public:
    static constexpr std::size_t challenge_size = 8;
    static constexpr std::size_t cryptogram_size = 8;
    static constexpr std::size_t mac_size = 8;

    SecureChannel() = default;
    SecureChannel(const SecureChannel&) = delete;
    SecureChannel& operator=(const SecureChannel&) = delete;
    virtual ~SecureChannel() = default;

    /// The answer to INITIALIZE UPDATE, from the key information on.
    [[nodiscard]] virtual Bytes greeting() const = 0;
    [[nodiscard]] virtual Bytes host_cryptogram() const = 0;
    [[nodiscard]] virtual bool offers(SecurityLevel level) const = 0;

    /// Checks the C-MAC of EXTERNAL AUTHENTICATE, which starts the chain of MACs.
    [[nodiscard]] virtual bool start(const Command& command) = 0;
    /// The plain data of a later command, or nothing if its MAC or its padding is wrong.
    [[nodiscard]] virtual std::optional<Bytes> unwrap(const Command& command, SecurityLevel level) = 0;
    /// Protects the response to the command last unwrapped.
    [[nodiscard]] virtual Response wrap(const Response& response, SecurityLevel level) const = 0;

    /// Deciphers a key of PUT KEY. Gives nothing unless it is whole blocks.
    [[nodiscard]] virtual std::optional<Bytes> decrypt_key(ByteView encrypted) const = 0;

protected:
    /// What a C-MAC covers. The logical channel is left out of the class, and the length counts the MAC.
    [[nodiscard]] static Bytes mac_input(const Command& command, ByteView data) {
        return join(command.cla().on_basic_channel(), command.ins(), command.p1(), command.p2(),
                    low_byte(data.size() + mac_size), data);
    }

    /// Deciphers command data and takes off its padding. No data needs no padding.
    [[nodiscard]] static std::optional<Bytes> decrypt_data(const crypto::Key& key, ByteView data, ByteView iv) {
        if (data.empty()) {
            return Bytes{};
        }
        if (data.size() % key.block_size() != 0) {
            return std::nullopt;
        }
        const Bytes padded = key.decrypt_cbc(data, iv);
        const std::optional<ByteView> plain = crypto::unpad(padded, key.block_size());
        return plain ? std::optional{Bytes{*plain}} : std::nullopt;
    }
};

[[nodiscard]] std::unique_ptr<SecureChannel> open_scp02(const Handshake& handshake);
[[nodiscard]] std::unique_ptr<SecureChannel> open_scp03(const Handshake& handshake);

}  // namespace cardvm::card_manager
