// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/net/dashboard_socket.h"

#include "io/net/socket_address.h"

#include <array>
#include <cstring>
#include <netinet/tcp.h>
#include <sys/un.h>
#include <utility>

namespace gr::hamnet70::io {
namespace {

constexpr Duration call_interval = seconds(1);
constexpr Duration call_timeout = seconds(5);
/// Room for the state of a full server.
constexpr size_t max_backlog_bytes = 32 << 20;
constexpr size_t max_request_bytes = 4096;
constexpr size_t length_bytes = 4;
constexpr int socket_type = SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC;

int call_unix(FileDescriptor& socket, const std::string& path)
{
    socket = FileDescriptor(::socket(AF_UNIX, socket_type, 0));
    sockaddr_un address{ .sun_family = AF_UNIX };
    path.copy(address.sun_path, sizeof address.sun_path - 1);
    return connect(socket.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address);
}

int call_tcp(FileDescriptor& socket, const dmr::Endpoint& endpoint)
{
    SocketAddress address{};
    const socklen_t length = to_socket_address(endpoint, address);
    socket = FileDescriptor(::socket(address.any.sa_family, socket_type, 0));
    set_socket_option(socket, IPPROTO_TCP, TCP_NODELAY, 1);
    // A quiet server should notice within minutes that the other host has gone.
    set_socket_option(socket, SOL_SOCKET, SO_KEEPALIVE, 1);
    set_socket_option(socket, IPPROTO_TCP, TCP_KEEPIDLE, 60);
    set_socket_option(socket, IPPROTO_TCP, TCP_KEEPINTVL, 10);
    return connect(socket.get(), &address.any, length);
}

} // namespace

DashboardSocket::DashboardSocket(dmr::DashboardConfig config, dmr::Log log)
    : d_config(std::move(config)), d_log(std::move(log))
{
}

pollfd DashboardSocket::poll_entry() const
{
    const bool awaits_room = !d_is_connected || d_wants_state || !d_outgoing.empty();
    return { d_socket.get(), static_cast<short>(awaits_room ? POLLIN | POLLOUT : POLLIN), 0 };
}

bool DashboardSocket::serve(const pollfd& polled, Time now)
{
    if (!d_socket) {
        if (now >= d_deadline)
            call(now);
    } else if (!d_is_connected) {
        if (polled.revents != 0)
            finish_call(now);
        else if (now >= d_deadline)
            fail_call(ETIMEDOUT, now);
    }
    if (d_is_connected && (polled.revents & ~POLLOUT) != 0)
        read();
    // Only once the backlog has gone, so that asking again and again costs the asker's time.
    return d_is_connected && d_outgoing.empty() && std::exchange(d_wants_state, false);
}

void DashboardSocket::call(Time now)
{
    const int result = d_config.tcp.empty() ? call_unix(d_socket, d_config.unix_socket)
                                            : call_tcp(d_socket, d_config.tcp[d_address]);
    if (result != 0 && errno != EINPROGRESS)
        return fail_call(errno, now);
    set_socket_option(d_socket, SOL_SOCKET, SO_SNDBUF, d_config.buffer_bytes);
    d_deadline = now + call_timeout;
}

void DashboardSocket::finish_call(Time now)
{
    int error = 0;
    socklen_t length = sizeof error;
    getsockopt(d_socket.get(), SOL_SOCKET, SO_ERROR, &error, &length);
    if (error != 0)
        return fail_call(error, now);
    d_is_connected = d_wants_state = true;
    d_has_logged_absence = false;
    d_deadline = never;
    d_log(dmr::LogLevel::info, "Dashboard at {} connected", d_config.address());
}

void DashboardSocket::fail_call(int error, Time now)
{
    d_socket = FileDescriptor();
    d_deadline = now;
    if (++d_address < d_config.tcp.size())
        return;
    d_address = 0;
    d_deadline = now + call_interval;
    if (!std::exchange(d_has_logged_absence, true))
        d_log(dmr::LogLevel::info, "Dashboard at {} does not answer, and will be tried again: {}",
              d_config.address(), std::strerror(error));
}

/// The only thing that a dashboard says is {"type": "sync_request"}.
void DashboardSocket::read()
{
    std::array<char, max_request_bytes> buffer{};
    const ssize_t size = ::read(d_socket.get(), buffer.data(), buffer.size());
    if (size == 0 || (size < 0 && errno != EAGAIN))
        return hang_up(size == 0 ? "it has closed" : std::strerror(errno));
    d_incoming.append(buffer.data(), size < 0 ? 0 : size);
    while (d_incoming.size() >= length_bytes) {
        const size_t length = read_be(dmr::as_bytes(d_incoming).first(length_bytes));
        if (length > max_request_bytes)
            return hang_up("it sends something other than a dashboard's requests");
        if (d_incoming.size() < length_bytes + length)
            return;
        d_wants_state |=
            d_incoming.substr(length_bytes, length).find("\"sync_request\"") != std::string::npos;
        d_incoming.erase(0, length_bytes + length);
    }
}

void DashboardSocket::send(std::string_view message)
{
    if (!d_is_connected)
        return;
    if (d_outgoing.size() - d_sent + message.size() > max_backlog_bytes) {
        d_overflows++;
        return hang_up("it does not keep up");
    }
    Bytes length;
    append_be(length, message.size(), length_bytes);
    d_outgoing.append(dmr::as_text(length)).append(message);
}

void DashboardSocket::flush()
{
    if (d_outgoing.empty())
        return;
    const ssize_t size =
        ::send(d_socket.get(), &d_outgoing[d_sent], d_outgoing.size() - d_sent, MSG_NOSIGNAL);
    if (size < 0 && errno != EAGAIN)
        return hang_up(std::strerror(errno));
    d_sent += size < 0 ? 0 : size;
    if (d_sent > d_outgoing.size() / 2) // not each time: moving megabytes would delay calls
        d_outgoing.erase(0, std::exchange(d_sent, 0));
}

void DashboardSocket::hang_up(std::string_view reason)
{
    d_log(dmr::LogLevel::warning, "Dashboard at {} disconnected: {}", d_config.address(), reason);
    d_socket = FileDescriptor();
    d_is_connected = false;
    d_has_logged_absence = true;
    d_incoming.clear();
    std::string().swap(d_outgoing);
    d_sent = 0;
    d_deadline = Clock::now() + call_interval;
}

} // namespace gr::hamnet70::io
