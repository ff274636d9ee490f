// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/net/link_socket.h"

#include <algorithm>
#include <stdexcept>
#include <utility>

namespace gr::hamnet70::io {
namespace {

bool is_among(const dmr::Endpoint& address, const std::vector<dmr::Endpoint>& addresses)
{
    return std::find(addresses.begin(), addresses.end(), address) != addresses.end();
}

} // namespace

void LinkSocket::send(ByteView datagram)
{
    if (d_socket)
        d_socket->send(d_peer.front(), datagram);
}

void LinkSocket::flush()
{
    if (d_socket)
        d_socket->flush();
}

std::array<pollfd, LinkSocket::poll_count> LinkSocket::prepare(dmr::Link& link)
{
    try {
        if (std::exchange(d_is_wanted, false))
            d_lookup.emplace(link.config().host, link.config().port);
    } catch (const std::system_error& error) {
        link.opened(error.what(), Clock::now());
    }
    return { { { d_socket ? d_socket->fd() : -1, POLLIN, 0 },
               { d_lookup ? d_lookup->fd() : -1, POLLIN, 0 } } };
}

void LinkSocket::serve(dmr::Link& link, std::span<const pollfd, poll_count> polled)
{
    if (polled[0].revents != 0)
        d_socket->receive([&](const dmr::Endpoint& from, ByteView datagram) {
            d_has_answered = true;
            link.receive(datagram, is_among(from, d_peer), Clock::now());
        });
    if (polled[1].revents != 0)
        link.opened(finish_opening(link.config()), Clock::now());
}

/// Returns the error, if there is one.
std::string LinkSocket::finish_opening(const dmr::LinkConfig& config)
{
    const HostLookup::Result found = std::exchange(d_lookup, std::nullopt)->result();
    try {
        if (found.error.empty() && config.kind == dmr::LinkKind::outbound)
            open_outbound(found.addresses);
        else if (found.error.empty())
            open_trunk(found.addresses, config.trunk.local);
    } catch (const std::runtime_error& error) {
        return error.what();
    }
    return found.error;
}

/// Keeps its port while the master answers, since a master may refuse an id that it knows from
/// another. Otherwise each attempt has a new socket, and the master's next address.
void LinkSocket::open_outbound(const std::vector<dmr::Endpoint>& addresses)
{
    if (std::exchange(d_has_answered, false) && is_among(d_peer.front(), addresses))
        return;
    const dmr::Endpoint& peer = addresses[d_next_address++ % addresses.size()];
    UdpSocket fresh({ .is_ipv6 = peer.is_ipv6 });
    fresh.connect(peer);
    d_earlier_failures = send_failures();
    d_socket.emplace(std::move(fresh));
    d_peer = { peer };
}

void LinkSocket::open_trunk(std::vector<dmr::Endpoint> addresses, const dmr::Endpoint& local)
{
    std::erase_if(addresses,
                  [&](const dmr::Endpoint& each) { return each.is_ipv6 != local.is_ipv6; });
    if (addresses.empty())
        throw std::runtime_error("one of local_address and target_address is IPv4 and one IPv6");
    if (!d_socket)
        d_socket.emplace(local);
    d_peer = std::move(addresses);
}

uint64_t LinkSocket::send_failures() const
{
    return d_earlier_failures + (d_socket ? d_socket->send_failures() : 0);
}

} // namespace gr::hamnet70::io
