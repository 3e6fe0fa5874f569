#include "memory/store.hpp"

namespace cardvm {

void Cell::write(ByteView bytes) const {
    memory_->store_.write(*this, std::make_shared<Content>(Content{{bytes.begin(), bytes.end()}}), bytes.size() - 1);
}

void Cell::write(std::size_t offset, ByteView bytes) const {
    const ByteView replaced = read().sub(offset, bytes.size());
    if (replaced.empty()) {
        return;
    }
    auto content = std::make_shared<Content>(*slot_->second);
    std::ranges::copy(bytes, content->bytes.data() + offset);
    memory_->store_.write(*this, std::move(content), offset + bytes.size() - 1);
}

void Cell::erase() const {
    if (exists()) {
        memory_->store_.write(*this, nullptr, 0);
    }
}

Cell Memory::cell(std::string_view name) {
    auto slot = cells_.lower_bound(name);
    if (slot == cells_.end() || slot->first != name) {
        slot = cells_.emplace_hint(slot, name, nullptr);
    }
    return Cell{*this, *slot};
}

std::vector<std::string> Memory::names(std::string_view prefix) const {
    std::vector<std::string> found;
    for (auto slot = cells_.lower_bound(prefix); slot != cells_.end() && slot->first.starts_with(prefix); ++slot) {
        if (slot->second) {
            found.push_back(slot->first);
        }
    }
    return found;
}

void Memory::erase_all(std::string_view prefix) {
    Transaction transaction{*this};
    for (const std::string& name : names(prefix)) {
        cell(name).erase();
    }
    transaction.commit();
}

unsigned Memory::retries() const { return store_.retries_; }

void Memory::checkpoint() {
    if (store_.observer_) {
        store_.observer_(Store::Event::checkpoint);
    }
}

Transaction::Transaction(Memory& memory) : store_{memory.store_}, id_{store_.begin()} {}

Transaction::~Transaction() { store_.roll_back(id_); }

void Transaction::commit() { store_.commit(id_); }

}  // namespace cardvm
