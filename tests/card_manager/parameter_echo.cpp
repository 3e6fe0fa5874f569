// An applet that answers every command with the parameters that it was installed with.
#include <cardvm/applet.hpp>

namespace {

using namespace cardvm;

class ParameterEcho final : public Applet {
public:
    explicit ParameterEcho(Services& card) : parameters_{card.memory().cell("parameters")} {}

    /// It refuses only after it has written, so that there is something to undo.
    static void install(const Installation& installation) {
        installation.memory.cell("parameters").write(installation.parameters);
        require(installation.parameters != hex("BAD0"), sw::wrong_data);
    }

    Response process(const Command& /*command*/) override { return parameters_.read(); }

private:
    Cell parameters_;
};

}  // namespace

CARDVM_MODULE(ParameterEcho, .name = "parameter_echo", .summary = "Gives its parameters back", .aid = "F04543484F01")
