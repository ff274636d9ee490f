// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/air/air_socket.h"

#include "common/require.h"
#include "io/net/unix_socket.h"

#include <algorithm>
#include <fmt/core.h>
#include <poll.h>
#include <sys/socket.h>
#include <thread>

namespace gr::hamnet70::io {
namespace {

constexpr Duration startup_patience = seconds(3);
constexpr int answer_patience_s = 20;

FileDescriptor connect_patiently(const std::string& path)
{
    const Time deadline = Clock::now() + startup_patience;
    for (;;) {
        if (FileDescriptor socket = connect_unix(path, SOCK_SEQPACKET, answer_patience_s))
            return socket;
        if (errno != ENOENT && errno != ECONNREFUSED && errno != EINTR)
            throw_errno("cannot connect to " + path);
        if (Clock::now() > deadline)
            throw std::runtime_error(fmt::format(
                "no simulated channel runs at {0}; start one with 'hamnet70 air {0}'", path));
        std::this_thread::sleep_for(seconds(0.02));
    }
}

} // namespace

AirConnection::AirConnection(std::string path)
    : d_path(std::move(path)), d_socket(connect_patiently(d_path))
{
    const std::optional<AirMessage> welcome = receive(seconds(answer_patience_s));
    if (!welcome || welcome->type != AirMessage::Type::welcome)
        throw std::runtime_error(fmt::format("no simulated channel answers at {}", d_path));
    d_sample_rate_hz = welcome->value;
}

void AirConnection::send(AirMessage::Type type, double value, phy::SampleView samples) const
{
    send_datagram(serialise_air_message(type, value, samples));
}

void AirConnection::send(AirMessage::Type type, phy::SampleView samples) const
{
    do {
        const size_t count = std::min(samples.size(), AirMessage::max_samples);
        send_datagram(serialise_air_message(type, 0, samples.first(count)));
        samples = samples.subspan(count);
    } while (!samples.empty());
}

std::optional<AirMessage> AirConnection::receive(Duration timeout)
{
    pollfd readable{ .fd = d_socket.get(), .events = POLLIN };
    const auto timeout_ms = std::chrono::ceil<std::chrono::milliseconds>(timeout).count();
    int ready = 0;
    do
        ready = ::poll(&readable, 1, static_cast<int>(timeout_ms));
    while (ready < 0 && errno == EINTR);
    if (ready == 0)
        return std::nullopt;

    const ssize_t size = ::recv(d_socket.get(), d_buffer.data(), d_buffer.size(), MSG_DONTWAIT);
    if (size <= 0)
        throw_gone();
    auto message = parse_air_message(ByteView(d_buffer).first(static_cast<size_t>(size)));
    if (!message)
        throw std::runtime_error(
            fmt::format("{} is not a simulated channel of this version", d_path));
    return message;
}

void AirConnection::hang_up() const { ::shutdown(d_socket.get(), SHUT_RDWR); }

void AirConnection::send_datagram(ByteView datagram) const
{
    while (::send(d_socket.get(), datagram.data(), datagram.size(), MSG_NOSIGNAL) < 0)
        if (errno != EINTR)
            throw_gone();
}

void AirConnection::throw_gone() const
{
    throw std::runtime_error(fmt::format("the simulated channel at {} has gone", d_path));
}

} // namespace gr::hamnet70::io
