// What the card keeps in persistent memory: its ICCID, its endpoints and its pre-shared keys.
#pragma once

#include "protocol.hpp"

namespace cardvm::uicc {

struct Endpoint {
    Aid aid;
    /// The largest container that a terminal may ask for.
    Byte container_size;
    /// Whether plain commands are refused.
    bool channel_required;
    /// The instance behind the endpoint. Without one, Test Data is there.
    std::optional<Aid> application;
};

/// The Counter Limit of RQ01_0315.
struct CounterLimit {
    std::uint16_t master_sas;
    std::uint32_t connection_sas;
    std::uint64_t transactions;
};

/// A handle on a pre-shared key. The views that it gives last to the end of the command.
class PresharedKey {
public:
    PresharedKey(Memory& memory, std::size_t index);
    static void install(Memory& memory, std::size_t index, const Config& settings);

    /// False once the key has deleted itself.
    [[nodiscard]] bool exists() const { return secret_.exists(); }
    [[nodiscard]] ByteView secret() const { return secret_.read(); }
    [[nodiscard]] ByteView terminal_id() const;
    [[nodiscard]] ByteView terminal_application_id() const;
    /// The one endpoint that the key is for, or nothing if it is for all.
    [[nodiscard]] std::optional<ByteView> endpoint() const;
    [[nodiscard]] CounterLimit limit() const;

    [[nodiscard]] bool spent() const { return master_sas_.get() >= limit().master_sas; }
    void count_master_sa() const;
    void erase() const { secret_.erase(); }

    void describe(Description& description) const;

private:
    [[nodiscard]] ByteView attribute(Tag tag) const;

    std::size_t index_;
    Cell attributes_;
    Cell secret_;
    Persistent<std::uint16_t> master_sas_;
};

class Personalisation {
public:
    explicit Personalisation(Memory& memory);
    static void install(Memory& memory, const Config& settings);

    [[nodiscard]] ByteView iccid() const { return iccid_.read(); }
    [[nodiscard]] const std::vector<Endpoint>& endpoints() const { return endpoints_; }
    [[nodiscard]] const Endpoint* find_endpoint(ByteView aid) const;
    /// The first key, of those not deleted, that joins this terminal application to this endpoint.
    [[nodiscard]] const PresharedKey* find_key(ByteView terminal_id, ByteView application_id,
                                               const Aid& endpoint) const;

    void describe(Description& description) const;

private:
    Cell iccid_;
    std::vector<Endpoint> endpoints_;
    std::vector<PresharedKey> keys_;
};

}  // namespace cardvm::uicc
