// Numbered records in one cell of persistent memory.
#pragma once

#include <cardvm/memory.hpp>

namespace cardvm {

struct RecordLayout {
    std::size_t max_records = 0;
    /// The size of every record if `fixed`, and else the largest.
    std::size_t record_size = 0;
    bool fixed = false;
    /// Record 1 is the newest, and appending to a full file drops the oldest.
    bool cyclic = false;
};

/// Records count from 1. Each change is one atomic write. Throws ServiceError with no_such_record,
/// wrong_record_length or file_full.
class Records {
public:
    static constexpr std::size_t max_record_size = 0xFFFF;

    Records(Cell cell, RecordLayout layout) : cell_{cell}, layout_{layout} {}

    [[nodiscard]] std::size_t count() const;
    [[nodiscard]] ByteView read(std::size_t number) const;
    /// Record 1 first.
    [[nodiscard]] std::vector<ByteView> all() const;
    void update(std::size_t number, ByteView record) const;
    /// Gives the new record's number.
    std::size_t append(ByteView record) const;  // NOLINT(modernize-use-nodiscard): few callers need the number

private:
    void store(const std::vector<ByteView>& records) const;
    void check_size(ByteView record) const;

    Cell cell_;
    RecordLayout layout_;
};

/// A log that keeps its last `capacity` records.
class CyclicRecords final : public Records {
public:
    CyclicRecords(Memory& memory, std::string_view name, std::size_t capacity)
        : Records{memory.cell(name), {.max_records = capacity, .record_size = max_record_size, .cyclic = true}} {}
};

}  // namespace cardvm
