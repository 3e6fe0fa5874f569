// The Test Data command of clause 4.4.5.1.1: the application behind an endpoint that names no other.
// It knows nothing of the channel.
#pragma once

#include <cardvm/secured_application.hpp>

namespace cardvm::uicc {

[[nodiscard]] Response test_data(const Command& command);
[[nodiscard]] std::shared_ptr<SecuredApplication> test_data_application();

}  // namespace cardvm::uicc
