// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/time.h"
#include "dmr/config/config.h"
#include "dmr/peers/pending_logins.h"
#include "io/net/udp_socket.h"

#include <poll.h>

namespace gr::hamnet70::io {

/// Reads an HBlink4 config. Errors name the file and the place in it.
dmr::Config load_dmr_config(const std::string& path);

/// From the system's generator.
dmr::Seed random_seed();

/// poll(), with a deadline.
void poll_until(std::span<pollfd> entries, Time deadline);

/// The IPv4 and IPv6 sockets of a HomeBrew server.
class HomebrewSockets
{
public:
    /// Throws std::system_error. A machine without IPv6 gets only a warning, if IPv4 works.
    HomebrewSockets(const dmr::Config& config, const dmr::Log& log);

    /// Waits for a datagram, one of the other descriptors or the deadline. It touches nothing that
    /// send() and flush() do, so another thread may call those meanwhile.
    void wait(std::span<pollfd> others, Time deadline);

    /// Reads the sockets that the last wait() found ready.
    void receive(const UdpSocket::Handler& handler);

    void send(const dmr::Endpoint& to, ByteView datagram);
    void flush();

    std::vector<dmr::Endpoint> addresses() const;
    uint64_t send_failures() const;

private:
    std::vector<UdpSocket> d_sockets;
    std::vector<pollfd> d_polled;
};

} // namespace gr::hamnet70::io
