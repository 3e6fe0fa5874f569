// An applet with what no bundled card has: a secret in a response, and markup in its names.
#include <cardvm/applet.hpp>

namespace {

using namespace cardvm;

constexpr Status sulking{0x6900};
constexpr std::array vault_statuses{StatusName{sulking, "<i>\"sulking\"</i>"}};

class Vault final : public Applet {
public:
    explicit Vault(Services& /*card*/) {}

    static const CommandTable<Vault>& commands() {
        static const CommandTable<Vault> table{
            {{{0x80}, 0x30, "EXPORT KEY", Flow::both, Secret::response}, &Vault::export_key},
            {{{0x80}, 0x32, "COUNT", Flow::both}, &Vault::count},
            {{{0x80}, 0x34, "<img src=x> ]]\nos.exit(3)", Flow::none}, &Vault::sulk},
        };
        return table;
    }

    Response process(const Command& command) override { return commands().dispatch(*this, command); }

private:
    Response export_key(const Command& /*command*/) { return Bytes::filled(16, 0xD7); }
    Response sulk(const Command& /*command*/) { return sulking; }

    /// Gives P1-P2 bytes, counting up.
    Response count(const Command& command) {
        Bytes bytes;
        for (unsigned number = 0; number < command.p1p2(); ++number) {
            bytes.append(low_byte(number));
        }
        return bytes;
    }
};

}  // namespace

CARDVM_MODULE(Vault, .name = "vault", .summary = "Gives its key away", .aid = "F05641554C01",
              .statuses = vault_statuses)
