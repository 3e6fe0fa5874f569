// An application behind a secure channel. The applet that ends the channel asks the application's instance for this
// interface, so neither needs the other's sources.
#pragma once

#include <cardvm/applet.hpp>

namespace cardvm {

/// Who is at the other end of a secure channel, as the key of that channel vouches.
struct Peer {
    ByteView terminal_id;
    ByteView application_id;
};

/// Return one from Applet::share.
class [[gnu::visibility("default")]] SecuredApplication : public Shareable {
public:
    /// Answers a command that the channel has deciphered and verified. No other command comes this way: plain ones
    /// go to Applet::process. The response, or a thrown status, goes back through the channel.
    virtual Response process_secured(const Command& command, const Peer& peer) = 0;
};

}  // namespace cardvm
