// The one place where exchanges become text.
#pragma once

#include <iosfwd>

#include "host/console.hpp"
#include "host/event.hpp"

namespace cardvm::tools {

/// What a status means in the applet's own terms. `applet` may be null, here and below.
[[nodiscard]] std::string_view status_meaning(Status status, const AppletType* applet);
/// A command for a sentence, by its name and header: `READ BINARY (00 B0 00 00)`.
[[nodiscard]] std::string name_command(ByteView command, const AppletType* applet);
/// Whole lines: `>` before what the terminal sent, `<` before what the card answered, and `#` before comments.
[[nodiscard]] std::string format_event(const Event& event, const Style& style = {}, Secrets secrets = Secrets::masked);

/// Prints each event as it happens.
class Tracer final : public Observer {
public:
    Tracer(std::ostream& out, Style style, Secrets secrets = Secrets::masked)
        : out_{out}, style_{style}, secrets_{secrets} {}
    void observe(const Event& event) override;
    void silence(bool silent) { silent_ = silent; }

private:
    std::ostream& out_;
    Style style_;
    Secrets secrets_;
    bool silent_ = false;
};

}  // namespace cardvm::tools
