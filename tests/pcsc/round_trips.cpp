// Round trips through pcscd and vpcd: the `gscis` card that is served in the first slot, against a card that does
// nothing, which this program puts in the second. The target `bench_pcsc` runs it with a pcscd of its own.
#include <arpa/inet.h>
#include <netinet/tcp.h>
#include <unistd.h>

#include <chrono>
#include <cstdio>
#include <thread>

#include "transport/pcsc/reader.hpp"
#include "transport/pcsc/vpcd_client.hpp"

namespace {

using namespace cardvm;
using namespace std::chrono_literals;

constexpr unsigned rounds = 101;
constexpr unsigned pairs_in_round = 100;
constexpr double target = 0.9;

/// The least that a card can do: blocking reads, and `90 00` to every command. It shares no code with `serve`.
class IdleCard {
public:
    explicit IdleCard(std::uint16_t port) {
        const sockaddr_in address{AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}, {}};
        if (connect(socket_, reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0) {
            close(socket_);
            throw Error{message("vpcd does not listen on port ", port)};
        }
        enable(TCP_NODELAY);
        thread_ = std::thread{[this] { serve(); }};
    }
    IdleCard(const IdleCard&) = delete;
    IdleCard& operator=(const IdleCard&) = delete;
    ~IdleCard() {
        shutdown(socket_, SHUT_RDWR);
        thread_.join();
        close(socket_);
    }

private:
    void enable(int option) const {
        const int on = 1;
        setsockopt(socket_, IPPROTO_TCP, option, &on, sizeof on);
    }

    bool receive(std::size_t size) { return recv(socket_, input_.data(), size, MSG_WAITALL) > 0; }

    void serve() {
        constexpr Byte get_atr = 0x04;
        const Bytes atr = hex("0005 3B80800101");
        const Bytes done = hex("0002 9000");
        for (enable(TCP_QUICKACK); receive(2); enable(TCP_QUICKACK)) {
            const std::size_t size = read_u16(input_);
            if (receive(size) && (size > 1 || input_[0] == get_atr)) {
                const Bytes& answer = size > 1 ? done : atr;
                send(socket_, answer.data(), answer.size(), MSG_NOSIGNAL);
            }
        }
    }

    int socket_ = socket(AF_INET, SOCK_STREAM, 0);
    Bytes input_ = Bytes::filled(0xFFFF);
    std::thread thread_;
};

std::unique_ptr<transport::Reader> wait_for_card(std::string_view reader) {
    for (unsigned tries = 100;; --tries) {
        try {
            return std::make_unique<transport::Reader>(reader);
        } catch (const Error&) {
            if (tries == 0) {
                throw;
            }
            std::this_thread::sleep_for(100ms);
        }
    }
}

double commands_a_second(CardLink& card, ByteView record) {
    const Bytes select = hex("00 A4 02 0C 02 0001");
    const Bytes read = hex("00 B0 00 00 06");
    const auto start = std::chrono::steady_clock::now();
    for (unsigned count = 0; count < pairs_in_round; ++count) {
        if (card.transmit(select).status() != sw::ok || card.transmit(read).data() != record) {
            throw Error{"a card gave a wrong answer"};
        }
    }
    return 2 * pairs_in_round / std::chrono::duration<double>{std::chrono::steady_clock::now() - start}.count();
}

double median(std::vector<double> values) {
    std::ranges::sort(values);
    return values[values.size() / 2];
}

}  // namespace

int main() try {
    const IdleCard idle_card{transport::VpcdAddress{}.slot(1).port};
    const auto served = wait_for_card("Virtual PCD 00 00");
    const auto idle = wait_for_card("Virtual PCD 00 01");

    // Short rounds in turn, so that whatever else the machine does falls on both alike.
    std::vector<double> served_rates;
    std::vector<double> idle_rates;
    std::vector<double> ratios;
    for (unsigned round = 0; round < rounds; ++round) {
        served_rates.push_back(commands_a_second(*served, hex("010401010101")));
        idle_rates.push_back(commands_a_second(*idle, {}));
        ratios.push_back(served_rates.back() / idle_rates.back());
    }
    std::printf("Round trips through pcscd: cardvm %.0f/s, a card that does nothing %.0f/s, ratio %.2f (target %.2f)\n",
                median(served_rates), median(idle_rates), median(ratios), target);
} catch (const Error& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
}
