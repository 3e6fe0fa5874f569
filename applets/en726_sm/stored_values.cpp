// Balances, records and counters. Each write is read back before it counts: a wrong bit would be money, or a
// challenge that comes twice.
#include "security_module.hpp"

namespace cardvm::en726 {

File SecurityModule::amount_file(const KeyUse& use, Right right, Status none_selected) const {
    const File file = or_refuse(session_->ef, none_selected);
    require(FileHeader{file}.role() == Role::amount, status::inconsistent);
    require(granted(file, right, /*protected_by_mac=*/true), status::denied);
    use.require_file(file);
    return file;
}

std::uint32_t SecurityModule::balance_of(File amount) { return read_u24(amount.records().read(1)); }

/// A cyclic file takes the record as its newest, whatever `number` is.
void SecurityModule::store_record(File file, std::size_t number, ByteView record) {
    const Records records = file.records();
    std::vector<ByteView> expected = records.all();
    Transaction transaction{card_.memory()};
    if (file.kind() == FileKind::cyclic) {
        records.append(record);
        expected.insert(expected.begin(), record);
        expected.pop_back();
    } else {
        records.update(number, record);
        expected.at(number - 1) = record;
    }
    require(records.all() == expected, status::memory_problem);
    transaction.commit();
}

void SecurityModule::store_balance(File amount, std::uint32_t balance) {
    store_record(amount, 1, big_endian<amount_size>(balance));
}

void SecurityModule::store_counter(Cell counter, std::uint64_t value) {
    Transaction transaction{card_.memory()};
    counter.write(big_endian<block_size>(value));
    require(read_number(counter.read()) == value, status::memory_problem);
    transaction.commit();
}

}  // namespace cardvm::en726
