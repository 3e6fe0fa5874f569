#include "memory/store.hpp"

#include <set>

namespace cardvm {
namespace {

std::size_t footprint(const std::string& name, const Content* content) {
    return content == nullptr ? 0 : name.size() + content->bytes.size();
}

SharedContent content_in(const Snapshot& snapshot, std::string_view owner, std::string_view name) {
    const auto cells = snapshot.memories.find(owner);
    if (cells == snapshot.memories.end()) {
        return nullptr;
    }
    const auto cell = cells->second.find(name);
    return cell == cells->second.end() ? nullptr : cell->second;
}

bool is_lower_counter(const Content& actual, const Content& expected) {
    return actual.counter && expected.counter && ByteView{actual.bytes} <= ByteView{expected.bytes} &&
           ByteView{actual.bytes}.at_most(2) == ByteView{expected.bytes}.at_most(2);
}

}  // namespace

std::vector<std::string> differences(const Snapshot& actual, const Snapshot& expected, Counters counters) {
    std::set<std::string> names;
    for (const Snapshot* side : {&actual, &expected}) {
        for (const auto& [owner, cells] : side->memories) {
            for (const auto& cell : cells) {
                const SharedContent is = content_in(actual, owner, cell.first);
                const SharedContent should = content_in(expected, owner, cell.first);
                const bool alike =
                    is == should ||
                    (is && should &&
                     (*is == *should || (counters == Counters::may_be_lower && is_lower_counter(*is, *should))));
                if (!alike) {
                    names.insert(message(owner, "/", cell.first));
                }
            }
        }
    }
    return {names.begin(), names.end()};
}

Store::Store(const Snapshot& snapshot, std::unique_ptr<Backing> backing) : backing_{std::move(backing)} {
    for (const auto& [owner, cells] : snapshot.memories) {
        Memory& target = memory(owner);
        target.cells_ = cells;
        for (const auto& [name, content] : cells) {
            target.used_ += footprint(name, content.get());
        }
        used_ += target.used_;
    }
}

Memory& Store::memory(std::string_view owner) {
    return memories_.try_emplace(std::string{owner}, *this, std::string{owner}).first->second;
}

Snapshot Store::snapshot() const {
    Snapshot result;
    for (const auto& [owner, source] : memories_) {
        result.memories.emplace_hint(result.memories.end(), owner, source.cells_);
    }
    for (std::size_t index = log_.size(); !open_.empty() && index-- > open_.front().first_write;) {
        const Write& entry = log_[index];
        if (entry.undo == Undo::allowed && !entry.rolled_back) {
            result.memories[entry.cell.memory_->name_][entry.cell.slot_->first] = entry.undone;
        }
    }
    for (auto& owned : result.memories) {
        std::erase_if(owned.second, [](const auto& cell) { return cell.second == nullptr; });
    }
    std::erase_if(result.memories, [](const auto& owned) { return owned.second.empty(); });
    return result;
}

void Store::restore(const Snapshot& snapshot) {
    for (const auto& [owner, cells] : snapshot.memories) {
        Memory& target = memory(owner);
        for (const auto& cell : cells) {
            target.cells_.try_emplace(cell.first);
        }
    }
    for (auto& [owner, target] : memories_) {
        for (Cell::Slot& slot : target.cells_) {
            if (SharedContent content = content_in(snapshot, owner, slot.first); content != slot.second) {
                log_and_assign(Cell{target, slot}, std::move(content), Undo::never);
                ++target.rollbacks_;
            }
        }
    }
}

void Store::power_on() {
    torn_ = false;
    for (auto& owned : memories_) {
        std::erase_if(owned.second.cells_, [](const auto& cell) { return cell.second == nullptr; });
    }
}

void Store::check_power() {
    if (!torn_ && observer_) {
        observer_(Event::before_write);
    }
    if (torn_ || faults_.strikes(Fault::power_cut)) {
        torn_ = true;
        throw PowerLoss{};
    }
    ++writes_;
}

void Store::write(Cell cell, std::shared_ptr<Content> content, std::size_t last_written, Undo undo) {
    const Memory& target = *cell.memory_;
    const std::size_t old_size = footprint(cell.slot_->first, cell.slot_->second.get());
    const std::size_t new_size = footprint(cell.slot_->first, content.get());
    if (new_size > old_size && !torn_) {
        if (target.used_ + (new_size - old_size) > target.quota_) {
            throw ServiceError{Condition::memory_full, message("its quota of ", target.quota_, " bytes is used up")};
        }
        if (used_ + (new_size - old_size) > capacity_) {
            throw ServiceError{Condition::memory_full,
                               message("the card's ", capacity_, " bytes of memory are used up")};
        }
    }
    check_power();
    const bool retried = faults_.strikes(Fault::retried_write);
    const bool damaged = faults_.strikes(Fault::damaged_write);
    if (faults_.strikes(Fault::failed_write)) {
        throw ServiceError{Condition::memory_failure};
    }
    retries_ += retried ? faults_.retries() : 0;
    if (damaged && content && last_written < content->bytes.size()) {
        content->bytes[last_written] ^= 1U;
    }
    log_and_assign(cell, std::move(content), undo);
}

void Store::log_and_assign(Cell cell, SharedContent content, Undo undo) {
    log_.push_back({cell, cell.slot_->second, content, cell.slot_->second, undo});
    assign(cell, std::move(content));
}

void Store::assign(Cell cell, SharedContent content) {
    auto& [name, held] = *cell.slot_;
    const std::size_t growth = footprint(name, content.get()) - footprint(name, held.get());  // wraps when it shrinks
    cell.memory_->used_ += growth;
    used_ += growth;
    ++cell.memory_->version_;
    held = std::move(content);
}

void Store::amend_undo(Cell cell, const std::function<SharedContent(const Content&)>& change) {
    for (Write& entry : log_) {
        if (entry.cell.slot_ == cell.slot_ && entry.undone && !entry.rolled_back) {
            entry.undone = change(*entry.undone);
        }
    }
}

std::uint64_t Store::begin() {
    open_.push_back({++transactions_, log_.size()});
    return transactions_;
}

void Store::commit(std::uint64_t id) {
    if (open_.empty() || open_.back().id != id) {
        throw Error{"commit of a transaction that has ended, or that has another open inside it"};
    }
    if (torn_ || (open_.size() == 1 && log_.size() > open_.back().first_write)) {
        check_power();
    }
    open_.pop_back();
}

void Store::roll_back(std::uint64_t id) noexcept {
    const auto transaction = std::ranges::find(open_, id, &OpenTransaction::id);
    if (transaction == open_.end()) {
        return;
    }
    for (std::size_t index = log_.size(); index-- > transaction->first_write;) {
        Write& entry = log_[index];
        if (entry.undo == Undo::allowed && !entry.rolled_back) {
            assign(entry.cell, entry.undone);
            ++entry.cell.memory_->rollbacks_;
            entry.rolled_back = true;
        }
    }
    open_.erase(transaction, open_.end());
}

bool Store::try_spent() const {
    return std::ranges::any_of(log_, [](const Write& entry) { return entry.undo == Undo::never; });
}

void Store::settle() {
    if (!open_.empty()) {
        roll_back(open_.front().id);
    }
    retries_ = 0;
    try {
        save_log();
    } catch (...) {
        for (; !log_.empty(); log_.pop_back()) {
            assign(log_.back().cell, log_.back().before);
            ++log_.back().cell.memory_->rollbacks_;
        }
        throw;
    }
    log_.clear();
}

void Store::save_log() {
    if (!backing_) {
        return;
    }
    // A cell that ends as it began is saved too. Otherwise, on a full disk, a right PIN would succeed and a wrong one
    // would fail at no cost.
    std::set<const Cell::Slot*> seen;
    std::vector<Backing::Change> changes;
    for (const Write& entry : log_) {
        if (!entry.rolled_back && seen.insert(entry.cell.slot_).second) {
            changes.push_back({entry.cell.memory_->name_, entry.cell.slot_->first, entry.cell.slot_->second.get()});
        }
    }
    if (!changes.empty()) {
        backing_->save(changes);
    }
}

}  // namespace cardvm
