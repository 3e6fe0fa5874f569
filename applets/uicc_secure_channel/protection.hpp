// The cryptography of the channel: key derivation (clauses 5.2.2 to 5.4) and the encrypted blob (clause 4.4.5).
#pragma once

#include "protocol.hpp"

namespace cardvm::uicc {

/// Each value is the algorithm's bit in the object that offers or names algorithms.
enum class Ciphering : Byte { des3_two_keys = 0x01, des3_three_keys = 0x02, aes = 0x04 };
enum class Integrity : Byte { crc32 = 0x01, retail_mac = 0x02, cmac = 0x04 };
inline constexpr Byte all_algorithms = 0x07;

inline constexpr std::size_t association_mac_size = 16;

/// MS (RQ02_0312).
[[nodiscard]] Bytes master_secret(ByteView preshared_key, ByteView msa_id);
/// CSAMAC, SSCMAC and the MAC that ends an association.
[[nodiscard]] Bytes association_mac(ByteView key, ByteView data);

/// KMaterial (RQ02_0213): K_MAC, and then the bits of the ciphering and integrity keys.
class KeyMaterial {
public:
    KeyMaterial(ByteView master_secret, ByteView unonce, ByteView tnonce);

    [[nodiscard]] ByteView mac_key() const { return bytes_.view().first(mac_key_size); }
    [[nodiscard]] ByteView session_keys() const { return bytes_.view().from(mac_key_size); }

private:
    static constexpr std::size_t mac_key_size = 16;
    Bytes bytes_;
};

/// A deciphered message whose checksum was right.
class Message {
public:
    [[nodiscard]] std::uint64_t counter() const;
    /// The APDU's data object, and the padding after it.
    [[nodiscard]] ByteView payload() const;

private:
    friend class Protection;
    Message(const crypto::Key& key, ByteView cryptogram) : clear_{key.decrypt_cbc(cryptogram)} {}

    Bytes clear_;
};

/// The keys of one session, set up once.
class Protection {
public:
    Protection(const KeyMaterial& material, Ciphering ciphering, Integrity integrity);

    /// Refuses a cryptogram of an impossible size, or with a wrong checksum.
    [[nodiscard]] Message open(ByteView cryptogram) const;
    /// Gives the cryptogram of a response.
    [[nodiscard]] Bytes seal(const Response& response, std::uint64_t counter, Random& random) const;

private:
    [[nodiscard]] Bytes checksum(ByteView data) const;

    crypto::Key ciphering_key_;
    Integrity integrity_;
    /// CRC32 has none.
    std::optional<crypto::Key> integrity_key_;
};

}  // namespace cardvm::uicc
