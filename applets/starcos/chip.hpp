// What a card has outside its file system: the maker's data, and the system area that completion loads.
#pragma once

#include <cardvm/applet.hpp>

#include "keys.hpp"

namespace cardvm::starcos {

/// One of the six versions (figure 35).
struct Version {
    std::string_view name;
    /// The digit that tells it from the others.
    Byte functions;
    bool t0;
    bool t1;
    std::size_t eeprom;
    /// Whether it has CRYPT and INTERNAL AUTHENTICATE.
    bool enciphers;

    /// The contactless protocol carries blocks, as T=1 does.
    [[nodiscard]] bool speaks(Protocol protocol) const { return protocol == Protocol::t0 ? t0 : t1; }
};

class Chip {
public:
    /// The EEPROM addresses that LOAD COMPLETION DATA can reach.
    static constexpr std::size_t system_area_start = 0x8020;
    static constexpr std::size_t system_area_size = 256;
    /// The class of the completion commands, and by default of all private ones.
    static constexpr Byte default_private_class = 0x80;

    explicit Chip(Memory& memory);
    /// Makes the chip that the settings describe. Throws Error for a wrong setting.
    void manufacture(const Config& settings) const;

    [[nodiscard]] const Version& version() const;
    [[nodiscard]] ByteView serial_number() const;
    [[nodiscard]] bool is_test_card() const;
    [[nodiscard]] KeyAddressing key_addressing() const;
    [[nodiscard]] ByteView auth_key() const;
    /// Whether AUTH-DATA is the AUTH-KEY itself, and not the serial number enciphered with it.
    [[nodiscard]] bool batch_authentication() const;
    [[nodiscard]] FaultCounter check_key_counter() const { return {check_key_tries_, true}; }

    [[nodiscard]] ByteView system_area() const { return system_area_.read(); }
    void load(std::size_t offset, ByteView bytes) const { system_area_.write(offset, bytes); }
    [[nodiscard]] bool completed() const { return completed_.exists(); }
    /// Ends the completion, and puts the private class that it loaded into force.
    void complete() const;

    [[nodiscard]] Byte private_class() const;
    [[nodiscard]] ByteView create_mf_key() const;
    [[nodiscard]] FaultCounter create_mf_counter() const { return {create_mf_tries_, true}; }

    /// What GET CARD DATA gives.
    [[nodiscard]] Bytes version_number() const;
    [[nodiscard]] Bytes configuration_data() const;

private:
    Cell maker_;
    Cell system_area_;
    /// It holds the private class from COMPLETION END on.
    Cell completed_;
    RetryCounter check_key_tries_;
    RetryCounter create_mf_tries_;
};

}  // namespace cardvm::starcos
