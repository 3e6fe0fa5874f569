#include "vpcd_client.hpp"

#include <netinet/tcp.h>

#include <boost/asio/connect.hpp>
#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/signal_set.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/asio/write.hpp>
#include <charconv>
#include <list>
#include <utility>

#include "vpcd_session.hpp"

namespace cardvm::transport {
namespace {

namespace asio = boost::asio;
using asio::ip::tcp;
using boost::system::error_code;

constexpr std::chrono::milliseconds retry_interval{100};
/// pcscd polls each slot every 400 ms.
constexpr std::chrono::seconds patience{3};
constexpr unsigned max_port = 0xFFFF;

tcp::resolver::results_type resolve(asio::io_context& context, const VpcdAddress& address) {
    error_code error;
    auto endpoints =
        tcp::resolver{context}.resolve(address.host, message(address.port), tcp::resolver::numeric_service, error);
    if (error) {
        throw Error{message("cannot find vpcd's host '", address.host, "': ", error.message())};
    }
    return endpoints;
}

class SlotConnection {
public:
    SlotConnection(asio::io_context& context, const VpcdSlot& slot)
        : slot_{slot}, endpoints_{resolve(context, slot.address)}, socket_{context}, timer_{context} {}

    void connect() {
        asio::async_connect(socket_, endpoints_, [this](error_code error, const tcp::endpoint& peer) {
            if (!error && reached_itself(peer)) {
                error = asio::error::connection_refused;
            }
            if (!error) {
                begin_session();
                return;
            }
            if (!std::exchange(absence_told_, true)) {
                slot_.report(VpcdEvent::absent, error.message());
            }
            retry();
        });
    }

private:
    // vpcd's ports are among those that the system lends to clients. With no listener, a socket that is lent the very
    // port it asks for connects to itself, and would keep vpcd from starting.
    bool reached_itself(const tcp::endpoint& peer) {
        error_code ignored;
        if (socket_.local_endpoint(ignored) != peer) {
            return false;
        }
        socket_.set_option(tcp::socket::linger{true, 0}, ignored);
        return true;
    }

    void retry() {
        error_code ignored;
        socket_.close(ignored);
        after(retry_interval, [this] { connect(); });
    }

    /// It takes the place of any earlier action that is still waiting.
    void after(std::chrono::milliseconds delay, std::function<void()> action) {
        timer_.expires_after(delay);
        timer_.async_wait([action = std::move(action)](error_code cancelled) {
            if (!cancelled) {
                action();
            }
        });
    }

    void begin_session() {
        error_code ignored;
        socket_.set_option(tcp::no_delay{true}, ignored);
        session_ = std::make_unique<VpcdSession>(*slot_.card);
        after(patience, [this] {
            if (!session_->noticed()) {
                slot_.report(VpcdEvent::ignored, {});
            }
        });
        read();
    }

    void end_session(const std::string& cause) {
        if (session_->noticed()) {
            slot_.report(VpcdEvent::removed, cause);
            absence_told_ = false;
        }
        retry();
    }

    // vpcd writes a length and its body apart, and holds the body back until the length is acknowledged: 40 ms
    // later, unless the socket is told otherwise. The system forgets this option after each use.
    void acknowledge_at_once() {
#ifdef TCP_QUICKACK
        const int on = 1;
        setsockopt(socket_.native_handle(), IPPROTO_TCP, TCP_QUICKACK, &on, sizeof on);
#endif
    }

    void read() {
        acknowledge_at_once();
        socket_.async_read_some(asio::buffer(input_), [this](error_code error, std::size_t size) {
            if (error) {
                end_session(error == asio::error::eof ? "vpcd closed the connection" : error.message());
            } else {
                answer({input_.data(), size});
            }
        });
    }

    void answer(ByteView input) {
        const bool noticed = session_->noticed();
        try {
            output_ = session_->receive(input);
        } catch (const Error& error) {
            end_session(error.what());
            return;
        }
        if (!noticed && session_->noticed()) {
            slot_.report(VpcdEvent::inserted, {});
        }
        if (output_.empty()) {
            read();
            return;
        }
        asio::async_write(socket_, asio::buffer(output_.data(), output_.size()), [this](error_code error, std::size_t) {
            if (error) {
                end_session(error.message());
            } else {
                read();
            }
        });
    }

    const VpcdSlot& slot_;
    tcp::resolver::results_type endpoints_;
    tcp::socket socket_;
    asio::steady_timer timer_;
    std::unique_ptr<VpcdSession> session_;
    bool absence_told_ = false;
    std::array<Byte, 4096> input_{};
    Bytes output_;
};

}  // namespace

VpcdAddress VpcdAddress::parse(std::string_view text) {
    const std::size_t colon = text.rfind(':');
    std::string_view name = text.substr(0, colon);
    if (name.starts_with('[') && name.ends_with(']')) {
        name = name.substr(1, name.size() - 2);
    }
    const std::string_view digits = colon == std::string_view::npos ? "" : text.substr(colon + 1);
    std::uint16_t number = 0;
    const auto [end, error] = std::from_chars(digits.begin(), digits.end(), number);
    if (name.empty() || error != std::errc{} || end != digits.end() || number == 0) {
        throw Error{message("'", text, "' is no address of vpcd; expected HOST:PORT, such as ", VpcdAddress{}.text())};
    }
    return {std::string{name}, number};
}

VpcdAddress VpcdAddress::slot(std::size_t index) const {
    if (index > max_port - port) {
        throw Error{message("card ", index + 1, " would need port ", port + index, ", and the last is ", max_port)};
    }
    return {host, static_cast<std::uint16_t>(port + index)};
}

std::string VpcdAddress::text() const {
    return host.find(':') == std::string::npos ? message(host, ':', port) : message('[', host, "]:", port);
}

void serve_vpcd(const std::vector<VpcdSlot>& slots) {
    asio::io_context context{1};
    asio::signal_set signals{context, SIGINT, SIGTERM};
    signals.async_wait([&context](error_code, int) { context.stop(); });

    std::list<SlotConnection> connections;
    for (const VpcdSlot& slot : slots) {
        connections.emplace_back(context, slot).connect();
    }
    context.run();
}

}  // namespace cardvm::transport
