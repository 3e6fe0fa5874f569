// The least of a UICC's file system that the secure channel needs (ETSI TS 102 221): the MF, EF_ICCID, and an ADF
// with no files for each endpoint. Each logical channel has a selection of its own.
#pragma once

#include "personalisation.hpp"

namespace cardvm::uicc {

class Selection {
public:
    /// It starts at the endpoint with the instance's AID, or else at the first.
    Selection(const Personalisation& personalisation, const Aid& instance);

    /// The endpoint that plain commands go to, if the card has any.
    [[nodiscard]] const Endpoint* endpoint() const { return endpoint_; }

    Response select(const Command& command);
    Response read_binary(const Command& command);
    Response update_binary(const Command& command);

    [[nodiscard]] static Response answer_for_adf(const Command& command, const Aid& aid);
    static void describe(const Personalisation& personalisation, Description& description);

private:
    Response select_endpoint(const Command& command);
    /// Makes sure that EF_ICCID is current, and gives the offset in P1 and P2.
    std::size_t locate(const Command& command);

    const Personalisation& personalisation_;
    const Endpoint* endpoint_;
    bool iccid_selected_ = false;
};

}  // namespace cardvm::uicc
