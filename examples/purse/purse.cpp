// An electronic purse. Its balance and its log change together, or not at all.
#include <cardvm/applet.hpp>

using namespace cardvm;

class Purse final : public Applet {
public:
    explicit Purse(Services& card) : memory_{card.memory()}, balance_{memory_, "balance"}, log_{memory_, "log", 10} {}

    static void install(const Installation& installation) {
        const auto opening = installation.settings.number_or("balance", 0, 0, max_balance);
        Persistent<std::uint32_t>{installation.memory, "balance"}.set(static_cast<std::uint32_t>(opening));
    }

    static const CommandTable<Purse>& commands() {
        static const CommandTable<Purse> table{
            {{{0x80}, 0x30, "DEBIT", Flow::in}, &Purse::debit},
            {{{0x80}, 0x32, "CREDIT", Flow::in}, &Purse::credit},
            {{{0x80}, 0x50, "GET BALANCE", Flow::out}, &Purse::get_balance},
            {{{0x80}, 0xB2, "READ LOG", Flow::out}, &Purse::read_log},
        };
        return table;
    }

    Response process(const Command& command) override { return commands().dispatch(*this, command); }

    void describe(Description& description) const override {
        description.fact("balance", balance_.get()).fact("log entries", log_.count());
    }

private:
    static constexpr std::uint32_t max_balance = 1'000'000;

    static std::uint32_t amount_of(const Command& command) {
        require(command.data().size() == 4, sw::wrong_length);
        return read_u32(command.data());
    }

    Response debit(const Command& command) {
        const auto amount = amount_of(command);
        require(amount <= balance_.get(), sw::conditions_not_satisfied);
        return book(command, balance_.get() - amount);
    }

    Response credit(const Command& command) {
        const auto amount = amount_of(command);
        require(amount <= max_balance - balance_.get(), sw::conditions_not_satisfied);
        return book(command, balance_.get() + amount);
    }

    Response book(const Command& command, std::uint32_t new_balance) {
        Transaction transaction{memory_};
        balance_.set(new_balance);
        log_.append(join(command.ins(), command.data()));
        transaction.commit();
        return sw::ok;
    }

    Response get_balance(const Command& /*command*/) { return big_endian<4>(balance_.get()); }

    /// P1 is the entry's number, and 1 the newest.
    Response read_log(const Command& command) { return log_.read(command.p1()); }

    Memory& memory_;
    Persistent<std::uint32_t> balance_;
    CyclicRecords log_;
};

CARDVM_MODULE(Purse, .name = "purse", .summary = "An example purse", .aid = "F043564D1001")
