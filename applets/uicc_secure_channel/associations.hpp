// The security associations, and the procedures of MANAGE SECURE CHANNEL that make and end them (clause 5.2.2).
// They live in RAM, and belong to the card as a whole: any logical channel can use any of them.
#pragma once

#include <list>

#include "personalisation.hpp"
#include "session.hpp"

namespace cardvm::uicc {

class Associations {
public:
    Associations(Services& card, const Personalisation& personalisation)
        : card_{card}, personalisation_{personalisation} {}

    Response run(Procedure procedure, ByteView data);
    Response transact(const Command& command);
    /// Counts only: RQ01_0211 keeps their parameters from everyone.
    void describe(Description& description) const;

private:
    struct MasterSa {
        Bytes id;
        Bytes secret;
        Bytes terminal_id;
        Bytes terminal_application_id;
        const PresharedKey* key;
        const Endpoint* endpoint;
        std::shared_ptr<SecuredApplication> application;
        std::uint32_t connections_made = 0;
    };

    struct ConnectionSa {
        const MasterSa* master;
        Bytes id;
        KeyMaterial keys;
        Bytes unonce;
        Bytes csamac;
        /// The algorithms that both sides have.
        Byte ciphers;
        Byte integrities;
        std::unique_ptr<Session> session{};
    };

    [[nodiscard]] Bytes retrieve_endpoints() const;
    Bytes establish_master_sa(const TlvList& objects);
    Bytes establish_connection_sa(const TlvList& objects);
    Bytes start(const TlvList& objects);
    void terminate(const TlvList& objects);

    [[nodiscard]] std::shared_ptr<SecuredApplication> application_behind(const Endpoint& endpoint);
    [[nodiscard]] std::optional<ByteView> termination_key(Tag tag, ByteView id);
    [[nodiscard]] Session* find_session(unsigned number);
    [[nodiscard]] unsigned free_session_number();
    void end_master_sas(const std::function<bool(const MasterSa&)>& which);
    void end_connection_sa(ByteView id);
    void end_expired_sessions();

    Services& card_;
    const Personalisation& personalisation_;
    std::list<MasterSa> masters_;
    std::list<ConnectionSa> connections_;
};

}  // namespace cardvm::uicc
