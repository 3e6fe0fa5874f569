// A cell holds its records oldest first, each behind its size in two bytes.
#include <cardvm/records.hpp>

namespace cardvm {
namespace {

/// Takes the first record off `stored`.
ByteView take_record(ByteView& stored) {
    const ByteView record = stored.sub(2, read_u16(stored));
    stored = stored.from(2 + record.size());
    return record;
}

}  // namespace

std::size_t Records::count() const {
    std::size_t total = 0;
    for (ByteView stored = cell_.read(); !stored.empty(); take_record(stored)) {
        ++total;
    }
    return total;
}

ByteView Records::read(std::size_t number) const {
    const std::size_t total = count();
    if (number == 0 || number > total) {
        throw ServiceError{Condition::no_such_record};
    }
    ByteView stored = cell_.read();
    for (std::size_t older = layout_.cyclic ? total - number : number - 1; older > 0; --older) {
        take_record(stored);
    }
    return take_record(stored);
}

std::vector<ByteView> Records::all() const {
    std::vector<ByteView> records;
    for (ByteView stored = cell_.read(); !stored.empty();) {
        records.push_back(take_record(stored));
    }
    if (layout_.cyclic) {
        std::ranges::reverse(records);
    }
    return records;
}

void Records::update(std::size_t number, ByteView record) const {
    const ByteView old = read(number);
    check_size(record);
    if (record.size() == old.size()) {
        cell_.write(static_cast<std::size_t>(old.data() - cell_.read().data()), record);
        return;
    }
    std::vector<ByteView> records = all();
    records[number - 1] = record;
    store(records);
}

std::size_t Records::append(ByteView record) const {
    check_size(record);
    std::vector<ByteView> records = all();
    if (records.size() >= layout_.max_records) {
        if (!layout_.cyclic || records.empty()) {
            throw ServiceError{Condition::file_full};
        }
        records.pop_back();
    }
    records.insert(layout_.cyclic ? records.begin() : records.end(), record);
    store(records);
    return layout_.cyclic ? 1 : records.size();
}

void Records::store(const std::vector<ByteView>& records) const {
    Bytes stored;
    for (std::size_t index = 0; index < records.size(); ++index) {
        const ByteView record = records[layout_.cyclic ? records.size() - 1 - index : index];
        stored.append(big_endian<2>(record.size())).append(record);
    }
    cell_.write(stored);
}

void Records::check_size(ByteView record) const {
    if (record.size() > std::min(layout_.record_size, max_record_size) ||
        (layout_.fixed && record.size() != layout_.record_size)) {
        throw ServiceError{Condition::wrong_record_length};
    }
}

}  // namespace cardvm
