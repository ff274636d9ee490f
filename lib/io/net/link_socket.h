// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dmr/peers/link.h"
#include "io/net/host_lookup.h"
#include "io/net/udp_socket.h"

#include <array>
#include <optional>
#include <poll.h>

namespace gr::hamnet70::io {

/// The socket of a link to another DMR server. It never blocks, and reports failures to the link.
class LinkSocket
{
public:
    static constexpr size_t poll_count = 2;

    /// As Link::Callbacks asks. The next prepare() acts on it.
    void open() { d_is_wanted = true; }
    void send(ByteView datagram);
    void flush();

    /// Call this after the link's advance(), and then wait for these.
    std::array<pollfd, poll_count> prepare(dmr::Link& link);
    /// Gives the link whatever poll() has found.
    void serve(dmr::Link& link, std::span<const pollfd, poll_count> polled);

    uint64_t send_failures() const;

private:
    void open_outbound(const std::vector<dmr::Endpoint>& addresses);
    void open_trunk(std::vector<dmr::Endpoint> addresses, const dmr::Endpoint& local);
    std::string finish_opening(const dmr::LinkConfig& config);

    bool d_is_wanted = false;
    std::optional<HostLookup> d_lookup;
    std::optional<UdpSocket> d_socket;
    std::vector<dmr::Endpoint> d_peer; ///< all of its addresses; we send to the first
    bool d_has_answered = false;
    size_t d_next_address = 0;
    uint64_t d_earlier_failures = 0;
};

} // namespace gr::hamnet70::io
