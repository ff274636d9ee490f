// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/wire/address.h"
#include "link/wire/parameters.h"

namespace gr::hamnet70::link {

/// How the host's network interface should be set up.
struct Interface {
    std::vector<IpPrefix> addresses;
    std::vector<IpPrefix> routes;         ///< beyond the addresses' own networks
    std::vector<IpAddress> gateways;      ///< on offer: the host decides whether to use them
    std::vector<IpAddress> dns;           ///< likewise
    bool cut_off = false;                 ///< a client without a connection: route nothing to it
    std::optional<IpAddress> link_local;  ///< only where a routing daemon will want one
    std::vector<IpPrefix> offered_routes; ///< likewise on offer
    /// Fixed addresses of a digipeater's clients that answer, for a routing daemon to announce.
    std::vector<IpPrefix> members;
    bool wants_host_routes = false; ///< a digipeater follows them

    bool operator==(const Interface&) const = default;
};

/// An entry of the host's routing table.
struct HostRoute {
    IpPrefix network;
    std::optional<IpAddress> gateway; ///< on our interface; none for a route that leads elsewhere

    bool operator==(const HostRoute&) const = default;
};

inline constexpr size_t max_host_routes = 32768;

/// fe80::, and the callsign's 64 bits. So it is the same with every digipeater.
IpAddress link_local_address(Address call);

/// A client's setup. It leaves out what could divert the host's other traffic: addresses that
/// no station can have, and networks too wide to be a digipeater's.
Interface client_interface(const Parameters& parameters);

} // namespace gr::hamnet70::link
