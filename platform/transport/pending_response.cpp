#include <cardvm/pending_response.hpp>

namespace cardvm {

Status PendingResponse::hold(const Response& response, Byte sw1) {
    clear();
    data_.append(response.data());
    status_ = response.status();
    sw1_ = sw1;
    return announcement();
}

Response PendingResponse::take(std::size_t count) {
    if (empty()) {
        throw ServiceError{Condition::nothing_pending};
    }
    const ByteView piece = data_.view().from(taken_).at_most(count);
    taken_ += piece.size();
    return {piece, empty() ? status_ : announcement()};
}

Status PendingResponse::announcement() const { return {sw1_, low_byte(std::min(size(), Command::max_short_ne))}; }

}  // namespace cardvm
