// The cost of commands on a card, without the terminal's.
//
// A Lua script in sessions/ plays the terminal once, checks each answer, and is recorded. The benchmark then sends the
// same commands to cards with the same seed, and expects the same answers.
#include "bench.hpp"
#include "lua/interpreter.hpp"

namespace cardvm::bench {
namespace {

constexpr std::uint64_t session_seed = 1;
constexpr std::size_t session_rounds = 1000;

class RecordedSession final : public tools::Observer {
public:
    /// The script runs `arg[1]` rounds at its end, each of `round_size` exchanges.
    RecordedSession(const std::string& card, std::vector<std::string> script, std::size_t round_size)
        : round_size_{round_size} {
        tools::CardOpener opener{catalog_};
        const tools::CardRequest request{.source = card, .seed = session_seed, .observers = {this}};
        const auto connection = opener.open(request);
        start_ = connection->simulator().snapshot();
        random_ = connection->simulator().random();

        const std::string path = message(BENCH_SESSIONS "/", script[0], ".lua");
        script[0] = std::to_string(session_rounds);
        tools::Interpreter interpreter{opener, request};
        interpreter.set_card(connection);
        interpreter.set_arguments(path, script);
        interpreter.run_file(path);
    }

    void observe(const tools::Event& event) override {
        if (event.kind == tools::EventKind::exchange) {
            exchanges_.push_back({bytes_.size(), event.command.size(), event.data.size(), event.status});
            bytes_.append(event.command).append(event.data);
        }
    }

    /// One iteration is one round.
    void measure(State& state) const {
        const std::span all{exchanges_};
        const auto rounds = all.last(session_rounds * round_size_);
        std::optional<Card> card;
        while (state.KeepRunningBatch(session_rounds)) {
            state.PauseTiming();
            card.emplace(start_, CardOptions{.random = random_, .catalog = catalog_});
            play(*card, all.first(all.size() - rounds.size()));
            state.ResumeTiming();
            play(*card, rounds);
        }
    }

private:
    /// Its command and then its data lie in `bytes_`.
    struct Exchange {
        std::size_t offset;
        std::size_t command_size;
        std::size_t data_size;
        Status status;
    };

    void play(Card& card, std::span<const Exchange> exchanges) const {
        const ByteView all = bytes_;
        for (const auto& [offset, command_size, data_size, status] : exchanges) {
            const Response response = card.transmit(all.sub(offset, command_size));
            check(response.status() == status && response.data() == all.sub(offset + command_size, data_size),
                  "it is not as recorded");
        }
    }

    std::size_t round_size_;
    std::shared_ptr<Catalog> catalog_ = std::make_shared<Catalog>();
    Snapshot start_;
    Random random_;
    std::vector<Exchange> exchanges_;
    Bytes bytes_;
};

void add_session(const std::string& name, const std::string& card, const std::vector<std::string>& script,
                 std::size_t round_size) {
    const auto session = std::make_shared<RecordedSession>(card, script, round_size);
    add(name, [session](State& state) { session->measure(state); });
}

}  // namespace

void add_command_benchmarks() {
    for (const std::string card : {"gscis", "starcos", "scosta"}) {
        add_session("read/" + card, card == "gscis" ? BENCH_SESSIONS "/gscis.yaml" : card, {"read", card}, 2);
    }
    add_session("encipher/card", "scosta", {"encipher"}, 1);
    add_session("passport/card", "passport", {"passport"}, 1);
    add_session("transact-3des/card", "uicc", {"transact", "3des2", "retail_mac"}, 2);
    add_session("transact-aes/card", "uicc", {"transact", "aes", "cmac"}, 2);
}

}  // namespace cardvm::bench
