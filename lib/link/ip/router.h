// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/ip/interface.h"
#include "link/ip/ip_packet.h"
#include "link/ip/leases.h"
#include "link/ip/route_table.h"

namespace gr::hamnet70::link {

/// The digipeater's IP side: who has which addresses, and how much multicast may pass.
class Router
{
public:
    Router(const DigipeaterConfig& config, const std::vector<Lease>& saved);

    /// Confirms a lease that is on offer, and routes its addresses to the client.
    void attach(const Lease& lease);
    void detach(const Lease& lease);
    const std::set<Address>& attached() const { return d_attached; }

    /// The client that has this address or routes it, connected or not.
    std::optional<Address> owner(const IpAddress& address) const;
    /// Whether the address is one for clients, though none may have it now.
    bool is_pool_address(const IpAddress& address) const;
    bool is_multicast(const IpAddress& address) const;
    /// Whether copies of this many bytes in all may go out now.
    bool admit_multicast(size_t bytes, Time now);

    Parameters parameters(const Lease& lease, bool announce) const;
    Interface interface() const;
    LeaseTable& leases() { return d_leases; }
    const LeaseTable& leases() const { return d_leases; }

private:
    const DigipeaterConfig& d_config;
    LeaseTable d_leases;
    RouteTable d_routes;
    std::set<Address> d_attached;
    Time d_multicast_paid_until;
};

} // namespace gr::hamnet70::link
