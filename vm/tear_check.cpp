#include "tear_check.hpp"

namespace cardvm::vm {
namespace {

/// The states that one command passes through.
class CommandHistory {
public:
    explicit CommandHistory(Store& store) : store_{store} {
        store_.observe([this](Store::Event event) {
            (event == Store::Event::checkpoint ? checkpoints : cuts).push_back(store_.snapshot());
        });
    }
    CommandHistory(const CommandHistory&) = delete;
    CommandHistory& operator=(const CommandHistory&) = delete;
    ~CommandHistory() { store_.observe(nullptr); }

    /// What a cut before each write leaves. The first is the state before the command.
    std::vector<Snapshot> cuts;
    std::vector<Snapshot> checkpoints;

private:
    Store& store_;
};

/// An applet may mend its memory when it is constructed.
Snapshot after_power_on(const Snapshot& snapshot, Machine& original) {
    Machine copy{snapshot, {.catalog = original.chip().catalog, .log = original.chip().log}};
    copy.reset();
    static_cast<void>(copy.describe());
    return copy.chip().store.snapshot();
}

bool is_one_of(const Snapshot& state, const std::vector<Snapshot>& whole_states) {
    return std::ranges::any_of(
        whole_states, [&](const Snapshot& whole) { return differences(state, whole, Counters::may_be_lower).empty(); });
}

}  // namespace

Response transmit_checking_tears(Machine& card, ByteView command, const std::function<void(const TornState&)>& report) {
    CommandHistory history{card.chip().store};
    Response response = card.transmit(command);
    if (history.cuts.empty()) {
        return response;
    }
    std::vector<Snapshot> whole{history.cuts.front(), card.chip().store.snapshot()};
    whole.insert(whole.end(), history.checkpoints.begin(), history.checkpoints.end());

    for (std::size_t index = 1; index < history.cuts.size(); ++index) {
        if (is_one_of(history.cuts[index], whole)) {
            continue;
        }
        const Snapshot state = after_power_on(history.cuts[index], card);
        if (!is_one_of(state, whole)) {
            report({index + 1, history.cuts.size(), differences(state, whole[0], Counters::may_be_lower),
                    differences(state, whole[1], Counters::may_be_lower)});
            break;
        }
    }
    return response;
}

}  // namespace cardvm::vm
