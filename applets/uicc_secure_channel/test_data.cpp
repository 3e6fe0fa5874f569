#include "test_data.hpp"

#include "protocol.hpp"

namespace cardvm::uicc {
namespace {

constexpr Byte send_to_card = 0x00;
constexpr Byte retrieve_from_card = 0x01;

class TestDataApplication final : public SecuredApplication {
public:
    Response process_secured(const Command& command, const Peer& /*peer*/) override {
        require(command.cla().on_basic_channel() == 0, sw::cla_not_supported);
        require(command.ins() == ins::test_data, sw::ins_not_supported);
        return test_data(command);
    }
};

}  // namespace

Response test_data(const Command& command) {
    if (command.p1() == send_to_card) {
        // A command whose Lc disagrees with its data never gets this far.
        require(command.p2() == 0, sw::incorrect_p1_p2);
        return sw::ok;
    }
    require(command.p1() == retrieve_from_card, sw::incorrect_p1_p2);
    require(command.ne() != 0 && !command.wants_all(), status::no_information);
    return Bytes::filled(command.ne(), command.p2());
}

std::shared_ptr<SecuredApplication> test_data_application() { return std::make_shared<TestDataApplication>(); }

}  // namespace cardvm::uicc
