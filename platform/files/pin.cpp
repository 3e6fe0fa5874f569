#include <cardvm/crypto.hpp>
#include <cardvm/pin.hpp>

#include "memory/store.hpp"

namespace cardvm {
namespace {

/// The limit, then what is left, two bytes each.
std::shared_ptr<Content> counter_content(unsigned limit, unsigned left) {
    return std::make_shared<Content>(
        Content{{low_byte(limit >> 8U), low_byte(limit), low_byte(left >> 8U), low_byte(left)}, true});
}
constexpr std::size_t counter_left_offset = 2;
constexpr std::size_t counter_last_byte = 3;

std::shared_ptr<Content> with_one_try_less(const Content& counter) {
    const unsigned left = read_u16(counter.bytes, counter_left_offset);
    return counter_content(read_u16(counter.bytes), left == 0 ? 0 : left - 1);
}

}  // namespace

unsigned RetryCounter::limit() const { return exists() ? read_u16(cell_.read()) : 0; }

unsigned RetryCounter::left() const { return exists() ? read_u16(cell_.read(), counter_left_offset) : 0; }

void RetryCounter::set(unsigned limit, unsigned left) const {
    if (std::max(limit, left) > UINT16_MAX) {
        throw Error{message("a retry counter counts to ", UINT16_MAX, " at most")};
    }
    cell_.memory_->store_.write(cell_, counter_content(limit, left), counter_last_byte);
}

void RetryCounter::spend() const {
    if (blocked()) {
        throw ServiceError{Condition::blocked};
    }
    Store& store = cell_.memory_->store_;
    store.write(cell_, with_one_try_less(*cell_.slot_->second), counter_last_byte, Store::Undo::never);
    store.amend_undo(cell_, with_one_try_less);
}

Pin::Pin(Memory& memory, std::string_view name)
    : memory_{&memory}, value_{memory.cell(name)}, tries_{memory, message(name, "/tries")} {}

void Pin::set(ByteView value, unsigned tries) const {
    Transaction transaction{*memory_};
    value_.write(value);
    tries_.set(tries);
    transaction.commit();
}

bool Pin::verify(ByteView guess) const {
    return tries_.attempt([&] { return crypto::equal(guess, value()); });
}

}  // namespace cardvm
