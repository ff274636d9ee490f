// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/ip/interface.h"

#include <functional>
#include <memory>

struct mnl_socket;
struct nlmsghdr;

namespace gr::hamnet70::io {

using NetlinkSocket = std::unique_ptr<mnl_socket, int (*)(mnl_socket*)>;

/// Hears of interfaces that go up, go down or are deleted, or of changes to the routing tables.
class NetworkWatch
{
public:
    enum class Subject : uint8_t { interfaces, routes };

    /// Throws std::system_error.
    explicit NetworkWatch(Subject subject);

    /// Readable when there is news.
    int descriptor() const;
    /// Whether there has been any since the last call. Does not block.
    bool take_news();

private:
    NetlinkSocket d_socket;
};

/// Sets up network interfaces through rtnetlink. Each call returns 0 or an errno value.
class Netlink
{
public:
    /// Throws std::system_error.
    Netlink();

    int bring_up(unsigned interface, unsigned mtu, unsigned queue_packets);
    /// Without a link-local address the host sends no router solicitations over the air.
    int forgo_link_local_address(unsigned interface);
    int set_address(unsigned interface, const link::IpPrefix& address, bool present);
    /// A new route takes precedence over an equal one through another interface, which stays.
    int set_route(unsigned interface, const link::IpPrefix& network, bool present);
    /// Whether packets for this address leave through the interface.
    bool routes_through(unsigned interface, const link::IpAddress& address);
    /// Shows each route of every table.
    int list_routes(const std::function<void(const nlmsghdr&)>& visit);

private:
    nlmsghdr* begin(uint16_t type, uint16_t flags);
    int submit(nlmsghdr* request);

    NetlinkSocket d_socket;
    alignas(8) std::array<char, 32768> d_buffer{};
    uint32_t d_sequence = 0;
};

} // namespace gr::hamnet70::io
