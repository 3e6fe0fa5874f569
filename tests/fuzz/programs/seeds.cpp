// fuzz_seeds FOLDER N SUITE...: runs every Nth test of the suites, and writes what passes between terminal and card
// into FOLDER/<target>/ as the fuzzer's first inputs.
#include <cardvm/tlv.hpp>
#include <cstdio>
#include <fstream>

#include "formats/capture.hpp"
#include "formats/gsmtap.hpp"
#include "frames.hpp"
#include "runner/suite.hpp"
#include "session.hpp"
#include "target.hpp"
#include "transport/framing/framed_link.hpp"

namespace cardvm::fuzz {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t max_seed_steps = 48;
/// The check for tearing compares the whole card at each write, so a test that fills the card would take seconds.
constexpr std::uint64_t max_seed_writes = 100;

struct Recording {
    Session session;
    std::vector<Bytes> commands{};
    std::vector<Bytes> responses{};
};

/// Cuts a test into sessions, one from each reset, and seeds the card's randomness as `play` will.
class SessionRecorder final : public tools::Observer {
public:
    explicit SessionRecorder(Card& card) : card_{card} { start(); }

    void observe(const tools::Event& event) override {
        Recording& current = recordings.back();
        if (event.kind == tools::EventKind::reset) {
            start();
        } else if (event.kind != tools::EventKind::exchange || card_.writes() - writes_at_start_ > max_seed_writes) {
            following_ = false;
        } else if (following_ && current.session.steps.size() < max_seed_steps) {
            current.session.steps.push_back({Step::Kind::send, {event.command.begin(), event.command.end()}});
            current.commands.emplace_back(event.command);
            current.responses.push_back(Response{event.data, event.status}.encode());
        }
    }

    void observe_call(std::string_view statement) override {
        constexpr std::string_view call = "card:random(\"";
        if (statement.starts_with(call)) {
            const Bytes bytes = hex(statement.substr(call.size(), statement.rfind('"') - call.size()));
            recordings.back().session.steps.push_back({Step::Kind::random, {bytes.begin(), bytes.end()}});
        }
    }

    std::vector<Recording> recordings;

private:
    void start() {
        card_.random() = Random{session_seed};
        recordings.push_back({Session::starting_as(card_)});
        writes_at_start_ = card_.writes();
        following_ = true;
    }

    Card& card_;
    std::uint64_t writes_at_start_ = 0;
    /// False from a fault or a change by the host, which a session does not repeat, until the next reset.
    bool following_ = true;
};

class Corpus {
public:
    explicit Corpus(fs::path folder) : folder_{std::move(folder)} {}

    /// Says false if it has these bytes already.
    bool add(std::string_view target, ByteView input) const {  // NOLINT(modernize-use-nodiscard)
        const fs::path path = folder_ / target / to_hex(crypto::digest(crypto::Hash::sha1, input));
        create_directories(path.parent_path());
        return !exists(path) && (std::ofstream{path, std::ios::binary} << as_text(input)).good();
    }

    void add_recording(const std::string& target, const Recording& recording) {
        const std::string text = recording.session.text();
        if (recording.commands.empty() || !add(target, as_bytes(text))) {
            return;
        }
        add_exchanges(recording);
        Tally& tally = tallies_[target];
        // One target takes the sessions of all the cards, and would spend its time on loading them.
        if (tally.sessions++ % 4 == 0) {
            add("state", as_bytes(text));
        }
        tally.repeated += play(recording.session) == recording.responses ? 1U : 0U;
    }

    /// Seeds are only worth having if they still get past authentication when they are played.
    [[nodiscard]] bool report() const {
        bool faithful = !tallies_.empty();
        for (const auto& [target, tally] : tallies_) {
            std::puts(
                message(target, ": ", tally.repeated, " of ", tally.sessions, " sessions play as recorded").c_str());
            faithful = faithful && tally.repeated * 10 >= tally.sessions * 9;
        }
        return faithful;
    }

private:
    struct Tally {
        std::size_t sessions = 0;
        std::size_t repeated = 0;
    };

    /// A session's last exchange is the one that its test is about.
    void add_exchanges(const Recording& recording) const {
        const Bytes& apdu = recording.commands.back();
        const Response response = Response::parse(recording.responses.back());
        const auto command = Command::parse(apdu);
        add("apdu", apdu);
        for (const ByteView data : {command ? command->data() : ByteView{}, response.data()}) {
            if (is_tlv(data)) {
                add("tlv", data);
            }
        }
        if (!response.data().empty()) {
            add("capture", join(tools::pcap_file_header(), tools::gsmtap_exchange_packet(apdu, response)));
        }
    }

    fs::path folder_;
    std::map<std::string, Tally> tallies_;
};

void record_suite(const fs::path& file, const std::function<bool()>& wanted, Corpus& corpus) {
    static tools::CardOpener opener{catalog()};
    tools::Suite suite{file, opener, {.seed = session_seed}, {}};
    for (const tools::Test& test : suite.tests()) {
        if (test.options.skip || !wanted()) {
            continue;
        }
        const std::string source = test.options.card.value_or(std::string{tools::default_card});
        const auto card = opener.open_copy({.source = source,
                                            .settings = test.options.settings,
                                            .protocol = test.options.protocol,
                                            .seed = session_seed});
        SessionRecorder recorder{card->simulator()};
        card->watch(recorder);
        std::ignore = suite.run(test, card);
        for (const Recording& recording : recorder.recordings) {
            corpus.add_recording(source == "passport" ? source : file.parent_path().filename().string(), recording);
        }
    }
}

void record_frames(std::string_view target, Protocol protocol, Byte mode, const Corpus& corpus) {
    std::array<Bytes, 2> inputs{Bytes{mode}, Bytes{low_byte(mode | frames_from_card)}};
    const auto keep = [&](const transport::Transmission& sent) {
        if (sent.frame.name != "ATR") {
            inputs.at(sent.sender == transport::Sender::card ? 1 : 0).append(with_size(sent.frame.bytes));
        }
    };
    Card card{frame_card(mode), {.protocol = protocol, .random = Random{session_seed}, .catalog = catalog()}};
    transport::FramedLink link{card, {.observer = keep}};
    link.slow_down(2);
    for (const Bytes& command : terminal_commands()) {
        link.transmit(command);
    }
    corpus.add(target, inputs[0]);
    corpus.add(target, inputs[1]);
    corpus.add("atr", card.atr());
}

void add_transport_seeds(const Corpus& corpus) {
    for (Byte mode = 0; mode < frame_card_count; ++mode) {
        record_frames("t0", Protocol::t0, mode, corpus);
        record_frames("t1", Protocol::t1, mode, corpus);
        record_frames("iso_dep", Protocol::tcl, mode, corpus);
    }
    Bytes stream = hex("02  0001 01  0001 04  0001 02  0001 00");
    for (const Bytes& command : terminal_commands()) {
        corpus.add("vpcd", stream.append(with_size(command)));
    }
}

}  // namespace
}  // namespace cardvm::fuzz

int main(int argc, char** argv) {
    using namespace cardvm::fuzz;
    const std::vector<std::string> arguments{argv + 1, argv + argc};
    if (arguments.size() < 3) {
        std::fputs("usage: fuzz_seeds FOLDER N SUITE...\n", stderr);
        return 2;
    }
    Corpus corpus{arguments[0]};
    add_transport_seeds(corpus);
    const std::size_t every = std::max(std::stoul(arguments[1]), 1UL);
    std::size_t count = 0;
    for (const std::string& file : std::span{arguments}.subspan(2)) {
        record_suite(
            file, [&] { return count++ % every == 0; }, corpus);
    }
    return corpus.report() ? EXIT_SUCCESS : EXIT_FAILURE;
}
