// Response data that waits for GET RESPONSE (ISO/IEC 7816-3 clause 12.2, 7816-4 clause 5.1.1.1).
#pragma once

#include <cardvm/apdu.hpp>

namespace cardvm {

/// The runtime puts data here when the protocol or Le keeps it from being sent, and drops it at any command
/// other than GET RESPONSE.
class PendingResponse {
public:
    /// Keeps `response`, and gives the status that announces it: `sw1` and the size.
    [[nodiscard]] Status hold(const Response& response, Byte sw1 = 0x61);

    /// The next `count` bytes at most. The last piece carries the response's own status, and any other announces
    /// the rest. Throws ServiceError{Condition::nothing_pending}.
    [[nodiscard]] Response take(std::size_t count);

    [[nodiscard]] std::size_t size() const { return data_.size() - taken_; }
    [[nodiscard]] bool empty() const { return size() == 0; }
    void clear() {
        data_.clear();
        taken_ = 0;
    }

private:
    [[nodiscard]] Status announcement() const;

    Bytes data_;
    std::size_t taken_ = 0;
    Status status_ = sw::ok;
    Byte sw1_ = 0x61;
};

}  // namespace cardvm
