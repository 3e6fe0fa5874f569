// GSC-IS access control rules, and what the terminal has proved so far.
#pragma once

#include <array>
#include <bitset>
#include <cardvm/config.hpp>

namespace cardvm::gscis {

/// The number of a PIN or a key, as P2 carries it.
enum class Reference : Byte {};

/// ISO/IEC 7816-4 reserves bits 7 and 6 of such a P2.
constexpr bool is_reference(Byte p2) { return (p2 & 0x60U) == 0; }

enum class Acr : Byte { always, never, pin, xauth, xauth_or_pin, xauth_and_pin };
inline constexpr std::array<std::string_view, 6> acr_names{"always", "never",        "pin",
                                                           "xauth",  "xauth-or-pin", "xauth-and-pin"};

struct AccessRule {
    static constexpr std::size_t size = 3;

    Acr acr = Acr::never;
    Reference pin{};
    Reference key{};

    [[nodiscard]] bool names_pin() const { return acr == Acr::pin || acr >= Acr::xauth_or_pin; }
    [[nodiscard]] bool names_key() const { return acr >= Acr::xauth; }

    [[nodiscard]] Bytes encode() const {
        return {static_cast<Byte>(acr), static_cast<Byte>(pin), static_cast<Byte>(key)};
    }
    [[nodiscard]] static AccessRule decode(ByteView bytes) {
        return {static_cast<Acr>(bytes[0]), Reference{bytes[1]}, Reference{bytes[2]}};
    }
    [[nodiscard]] std::string text() const {
        return message(acr_names.at(static_cast<Byte>(acr)),
                       names_pin() ? message(" (PIN ", static_cast<Byte>(pin), ")") : "",
                       names_key() ? message(" (key ", static_cast<Byte>(key), ")") : "");
    }
};

class SecurityStatus {
public:
    void set_pin(Reference pin, bool verified) { pins_[static_cast<Byte>(pin)] = verified; }
    void set_key(Reference key, bool authenticated) { keys_[static_cast<Byte>(key)] = authenticated; }
    [[nodiscard]] bool verified(Reference pin) const { return pins_[static_cast<Byte>(pin)]; }

    [[nodiscard]] bool allows(AccessRule rule) const {
        const bool pin = verified(rule.pin);
        const bool key = keys_[static_cast<Byte>(rule.key)];
        switch (rule.acr) {
            case Acr::always: return true;
            case Acr::pin: return pin;
            case Acr::xauth: return key;
            case Acr::xauth_or_pin: return key || pin;
            case Acr::xauth_and_pin: return key && pin;
            case Acr::never: break;
        }
        return false;
    }

private:
    std::bitset<256> pins_;
    std::bitset<256> keys_;
};

}  // namespace cardvm::gscis
