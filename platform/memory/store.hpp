// A card's whole persistent memory: every instance's Memory, the transactions over them, and injected faults.
#pragma once

#include <cardvm/faults.hpp>
#include <cardvm/snapshot.hpp>
#include <functional>

namespace cardvm {

/// Somewhere that keeps a card's memory when the process ends.
class Backing {
public:
    struct Change {
        std::string_view owner;
        std::string_view name;
        /// Null for an erased cell.
        const Content* content;
    };

    Backing() = default;
    Backing(const Backing&) = delete;
    Backing& operator=(const Backing&) = delete;
    virtual ~Backing() = default;

    /// Makes all the changes durable, or throws Error and makes none.
    virtual void save(std::span<const Change> changes) = 0;
};

class Store {
public:
    enum class Event : std::uint8_t { before_write, checkpoint };
    /// Whether a rollback takes a write back.
    enum class Undo : std::uint8_t { allowed, never };

    explicit Store(const Snapshot& snapshot = {}, std::unique_ptr<Backing> backing = nullptr);
    Store(const Store&) = delete;
    Store& operator=(const Store&) = delete;
    ~Store() = default;

    [[nodiscard]] Memory& memory(std::string_view owner);
    static void set_quota(Memory& memory, std::size_t quota) { memory.quota_ = quota; }
    void set_capacity(std::size_t capacity) { capacity_ = capacity; }
    [[nodiscard]] std::size_t capacity() const { return capacity_; }
    [[nodiscard]] std::size_t used() const { return used_; }

    /// What a power cut at this moment would leave.
    [[nodiscard]] Snapshot snapshot() const;
    /// Takes effect in the backing at the next `settle`.
    void restore(const Snapshot& snapshot);

    /// Ends a command: rolls back what is not committed, and makes the rest durable. If the backing fails, it undoes
    /// the whole command and throws.
    void settle();
    [[nodiscard]] bool settled() const { return log_.empty() && open_.empty(); }
    /// Whether the command so far has spent a try.
    [[nodiscard]] bool try_spent() const;

    /// From a cut until `power_on`, every write throws PowerLoss.
    [[nodiscard]] bool torn() const { return torn_; }
    /// No Cell from before may be used again.
    void power_on();

    [[nodiscard]] Faults& faults() { return faults_; }
    [[nodiscard]] std::uint64_t writes() const { return writes_; }
    void observe(std::function<void(Event)> observer) { observer_ = std::move(observer); }

private:
    friend class Cell;
    friend class Memory;
    friend class RetryCounter;
    friend class Transaction;

    /// One write of the current command. It keeps old contents alive, so that views of them stay valid.
    struct Write {
        Cell cell;
        SharedContent before;
        SharedContent written;
        /// What a rollback puts back. It differs from `before` only in tries spent since.
        SharedContent undone;
        Undo undo;
        bool rolled_back = false;
    };
    struct OpenTransaction {
        std::uint64_t id;
        std::size_t first_write;
    };

    /// Null content erases. `last_written` is the byte that Fault::damaged_write hits.
    void write(Cell cell, std::shared_ptr<Content> content, std::size_t last_written, Undo undo = Undo::allowed);
    /// Applies `change` to what a rollback would put back in `cell`.
    void amend_undo(Cell cell, const std::function<SharedContent(const Content&)>& change);
    void check_power();
    void assign(Cell cell, SharedContent content);
    void log_and_assign(Cell cell, SharedContent content, Undo undo);
    void save_log();

    std::uint64_t begin();
    void commit(std::uint64_t id);
    void roll_back(std::uint64_t id) noexcept;

    std::map<std::string, Memory, std::less<>> memories_;
    std::unique_ptr<Backing> backing_;
    std::vector<Write> log_;
    std::vector<OpenTransaction> open_;
    std::function<void(Event)> observer_;
    Faults faults_;
    std::size_t capacity_ = SIZE_MAX;
    std::size_t used_ = 0;
    std::uint64_t writes_ = 0;
    std::uint64_t transactions_ = 0;
    unsigned retries_ = 0;
    bool torn_ = false;
};

}  // namespace cardvm
