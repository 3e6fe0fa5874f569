// The static keys of the secure channel protocols.
#pragma once

#include "globalplatform.hpp"

namespace cardvm::card_manager {

enum class Scp : Byte { scp02 = 0x02, scp03 = 0x03 };

/// Clause 11.1.8.
enum class KeyType : Byte { des = 0x80, aes = 0x88 };

/// The three keys of one version, and how a secure channel uses them.
struct KeySet {
    static constexpr std::size_t key_count = 3;
    /// The keys that a card leaves the factory with. The first set that PUT KEY adds takes their place.
    static constexpr Byte initial_version = 0xFF;

    Byte version = 0;
    Scp protocol = Scp::scp03;
    /// The protocol's parameter "i".
    Byte options = 0;
    /// Takes the card challenge from the card's randomness even if `options` announces a derived one.
    bool random_challenge = false;
    std::uint32_t counter = 0;
    /// In the order of their identifiers, 1 to 3.
    std::array<Bytes, key_count> keys{};

    [[nodiscard]] static Byte default_options(Scp protocol);
    [[nodiscard]] static bool key_fits(Scp protocol, ByteView key);

    [[nodiscard]] ByteView enc() const { return keys[0]; }
    [[nodiscard]] ByteView mac() const { return keys[1]; }
    [[nodiscard]] ByteView dek() const { return keys[2]; }
    [[nodiscard]] KeyType key_type() const { return protocol == Scp::scp02 ? KeyType::des : KeyType::aes; }

    [[nodiscard]] bool announces_derived_challenge() const;
    [[nodiscard]] bool derives_challenge() const { return announces_derived_challenge() && !random_challenge; }
    [[nodiscard]] bool has_counter() const { return protocol == Scp::scp02 || announces_derived_challenge(); }
    [[nodiscard]] std::uint32_t max_counter() const { return protocol == Scp::scp02 ? 0xFFFF : 0xFF'FFFF; }
    [[nodiscard]] Bytes counter_bytes() const {
        return protocol == Scp::scp02 ? big_endian<2>(counter) : big_endian<3>(counter);
    }
};

/// All key sets, in one cell, so that each change is one atomic write. The first is the default.
class KeyStore {
public:
    /// Their key information template then fits in one response.
    static constexpr std::size_t max_sets = 8;

    explicit KeyStore(Memory& memory) : cell_{memory.cell("key sets")} {}
    void install(const Config& key_sets) const;

    [[nodiscard]] std::vector<KeySet> all() const;
    [[nodiscard]] std::optional<KeySet> find(Byte version) const;

    void add(const KeySet& set) const;
    void replace(Byte version, const KeySet& set) const;
    void remove(Byte version) const;

    void describe(Description& description) const;

private:
    void store(const std::vector<KeySet>& sets) const;

    Cell cell_;
};

}  // namespace cardvm::card_manager
