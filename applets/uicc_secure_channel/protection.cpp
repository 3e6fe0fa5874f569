#include "protection.hpp"

namespace cardvm::uicc {
namespace {

constexpr std::size_t key_material_size = 464 / 8;
constexpr std::size_t des_material_size = 7;
constexpr std::size_t aes_key_size = 16;

constexpr std::size_t message_nonce_size = 8;
constexpr std::size_t counter_size = 8;
constexpr std::size_t checksum_size = 8;
constexpr std::size_t message_overhead = message_nonce_size + counter_size + checksum_size;

/// Kexp (RQ04_0001).
Bytes expand_key(ByteView key, ByteView text, std::size_t size) {
    Bytes stream;
    Bytes block;
    for (Byte round = 1; stream.size() < size; ++round) {
        block = crypto::hmac(crypto::Hash::sha256, key, join(block, text, round));
        stream.append(block);
    }
    stream.resize(size);
    return stream;
}

/// Spreads seven bits to a byte, high bit first. DES ignores the parity bit that is left.
crypto::Key des_key(ByteView material) {
    Bytes key;
    for (std::size_t offset = 0; offset < material.size(); offset += des_material_size) {
        const std::uint64_t bits = read_number(material.sub(offset, des_material_size));
        for (unsigned group = 8; group-- > 0;) {
            key.append(low_byte(bits >> (7 * group) << 1U));
        }
    }
    return {crypto::Cipher::des, key};
}

constexpr std::size_t material_size(Ciphering ciphering) {
    if (ciphering == Ciphering::aes) {
        return aes_key_size;
    }
    return des_material_size * (ciphering == Ciphering::des3_two_keys ? 2 : 3);
}

crypto::Key make_ciphering_key(ByteView material, Ciphering ciphering) {
    const ByteView bits = material.first(material_size(ciphering));
    return ciphering == Ciphering::aes ? crypto::Key{crypto::Cipher::aes, bits} : des_key(bits);
}

std::optional<crypto::Key> make_integrity_key(ByteView material, Integrity integrity) {
    switch (integrity) {
        case Integrity::retail_mac: return des_key(material.first(2 * des_material_size));
        case Integrity::cmac: return crypto::Key{crypto::Cipher::aes, material.first(aes_key_size)};
        case Integrity::crc32: break;
    }
    return std::nullopt;
}

}  // namespace

Bytes master_secret(ByteView preshared_key, ByteView msa_id) {
    return crypto::hmac(crypto::Hash::sha256, preshared_key, msa_id);
}

Bytes association_mac(ByteView key, ByteView data) {
    Bytes mac = crypto::hmac(crypto::Hash::sha256, key, data);
    mac.resize(association_mac_size);
    return mac;
}

KeyMaterial::KeyMaterial(ByteView master_secret, ByteView unonce, ByteView tnonce)
    : bytes_{expand_key(master_secret, join(unonce, tnonce), key_material_size)} {}

std::uint64_t Message::counter() const { return read_number(clear_.view().sub(message_nonce_size, counter_size)); }

ByteView Message::payload() const {
    return clear_.view().from(message_nonce_size + counter_size).drop_last(checksum_size);
}

// RQ02_0227 and RQ02_0228: the integrity key starts where the ciphering key ends.
Protection::Protection(const KeyMaterial& material, Ciphering ciphering, Integrity integrity)
    : ciphering_key_{make_ciphering_key(material.session_keys(), ciphering)},
      integrity_{integrity},
      integrity_key_{make_integrity_key(material.session_keys().from(material_size(ciphering)), integrity)} {}

Message Protection::open(ByteView cryptogram) const {
    require(cryptogram.size() > message_overhead && cryptogram.size() % ciphering_key_.block_size() == 0,
            sw::wrong_data);
    Message message{ciphering_key_, cryptogram};
    const ByteView clear = message.clear_;
    require(
        crypto::equal(checksum(clear.drop_last(checksum_size)).view().first(checksum_size), clear.last(checksum_size)),
        status::authentication_error);
    return message;
}

Bytes Protection::seal(const Response& response, std::uint64_t counter, Random& random) const {
    const std::size_t apdu_size = response.data().size() + 2;
    const Bytes header = tlv_header(transact_tag::response, apdu_size);
    const std::size_t block_size = ciphering_key_.block_size();
    const std::size_t padding = (block_size - (message_overhead + header.size() + apdu_size) % block_size) % block_size;

    const Bytes noise = random.bytes(message_nonce_size + padding);
    Bytes clear = join(noise.view().first(message_nonce_size), big_endian<counter_size>(counter), header,
                       response.data(), response.status().sw1(), response.status().sw2(), noise.view().last(padding));
    clear.append(checksum(clear).view().first(checksum_size));
    return ciphering_key_.encrypt_cbc(clear);
}

// A message less its checksum is whole DES blocks, so the retail MAC's padding method 1 adds nothing.
Bytes Protection::checksum(ByteView data) const {
    if (!integrity_key_) {
        return big_endian<checksum_size>(crypto::crc32(data));
    }
    return integrity_ == Integrity::cmac ? integrity_key_->cmac(data) : integrity_key_->retail_mac(data);
}

}  // namespace cardvm::uicc
