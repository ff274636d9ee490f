// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/ip/interface.h"
#include "link/ip/leases.h"
#include "link/ip/prefix_table.h"

namespace gr::hamnet70::link {

/// The digipeater's IP side: who has which addresses, and which networks lie behind whom.
class Router
{
public:
    /// Stands for the digipeater's own host, beside the clients' callsigns.
    static constexpr Address host{};

    /// Where an address leads.
    struct Way {
        enum class Kind : uint8_t {
            station,      ///< the host or a connected client
            absent,       ///< a client that is not connected, or an address of the pool
            not_a_router, ///< a route of the host's names this client, but may not
            unknown,
        };

        Kind kind = Kind::unknown;
        Address station;
    };

    Router(const DigipeaterConfig& config, const std::vector<Lease>& saved);

    /// After a change of the config. Leases that still fit stay, but nobody is attached.
    void rebuild();
    /// Of equal networks, the preferred route comes first.
    void follow(std::vector<HostRoute> routes);

    /// Confirms a lease that is on offer, and routes its addresses to the client.
    void attach(const Lease& lease);
    /// Nobody else gets its addresses before `free_at`.
    void detach(Address client, Time free_at);
    std::vector<Address> attached() const;
    bool is_attached(Address client) const { return d_stations.contains(client); }
    const std::set<Address>& routers() const { return d_routers; }

    Way way_to(const IpAddress& address, Address sender) const;
    /// Whether the station may send from this address. A link-local one becomes its own by that.
    bool accept_source(Address station, const IpAddress& address);
    bool is_multicast(const IpAddress& address) const;

    Parameters parameters(const Lease& lease, bool announce) const;
    Interface interface() const;
    LeaseTable& leases() { return d_leases; }
    const LeaseTable& leases() const { return d_leases; }

private:
    /// With neither, the route leads to the host.
    struct Hop {
        std::optional<Address> client; ///< of a subnet in the config
        std::optional<IpAddress> gateway;
    };

    struct Holdings {
        std::vector<IpAddress> given;
        std::vector<IpAddress> learnt; ///< the oldest first
    };

    bool in_pool(const IpAddress& address) const;
    unsigned least_length(const IpAddress& address) const;
    Way way_through(const Hop& hop) const;
    void disown(const IpAddress& address, Address station);

    const DigipeaterConfig* d_config;
    LeaseTable d_leases;
    std::set<Address> d_routers;
    std::vector<HostRoute> d_host_routes;
    PrefixTable<Hop> d_routes;
    std::unordered_map<IpAddress, Address, IpAddressHash> d_owners;
    std::map<Address, Holdings> d_stations; ///< the host, and the attached clients
};

} // namespace gr::hamnet70::link
