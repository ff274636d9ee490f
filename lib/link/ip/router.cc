// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ip/router.h"

namespace gr::hamnet70::link {
namespace {

using WayKind = Router::Way::Kind;

constexpr size_t max_learnt_addresses = 4;

} // namespace

Router::Router(const DigipeaterConfig& config, const std::vector<Lease>& saved)
    : d_config(&config), d_leases(config, saved)
{
    rebuild();
}

void Router::rebuild()
{
    d_leases.rebuild(*d_config);
    d_owners.clear();
    d_stations = { { host, {} } };
    d_routers.clear();
    for (const Reservation& reservation : d_config->reservations)
        if (reservation.router)
            d_routers.insert(reservation.call);
    follow(std::move(d_host_routes));
}

void Router::follow(std::vector<HostRoute> routes)
{
    d_host_routes = std::move(routes);
    d_host_routes.resize(std::min(d_host_routes.size(), max_host_routes));
    d_routes = {};
    for (const Reservation& reservation : d_config->reservations)
        for (const IpPrefix& subnet : reservation.subnets)
            d_routes.add(subnet, { .client = reservation.call });
    for (const HostRoute& route : d_host_routes)
        d_routes.add(route.network, { .gateway = route.gateway });
}

void Router::attach(const Lease& lease)
{
    d_leases.confirm(lease.call);
    std::vector<IpAddress>& given = d_stations[lease.call].given = addresses_of(lease);
    given.push_back(link_local_address(lease.call));
    for (const IpAddress& address : given)
        d_owners[address] = lease.call;
}

void Router::detach(Address client, Time free_at)
{
    d_leases.release(client, free_at);
    if (const auto node = d_stations.extract(client))
        for (const auto* addresses : { &node.mapped().given, &node.mapped().learnt })
            for (const IpAddress& address : *addresses)
                disown(address, client);
}

void Router::disown(const IpAddress& address, Address station)
{
    if (const auto found = d_owners.find(address);
        found != d_owners.end() && found->second == station)
        d_owners.erase(found);
}

std::vector<Address> Router::attached() const
{
    std::vector<Address> clients;
    for (const auto& [station, holdings] : d_stations)
        if (station != host)
            clients.push_back(station);
    return clients;
}

Router::Way Router::way_to(const IpAddress& address, Address sender) const
{
    if (const auto owner = d_owners.find(address); owner != d_owners.end())
        return { WayKind::station, owner->second };
    if (in_pool(address) && address == d_config->pool[address.family()]->address)
        return { WayKind::station, host };
    // What the host has sent us, it has routed here, whatever its main table says.
    const Hop* hop = d_routes.find(address, least_length(address), [&](const Hop& each) {
        return sender != host || each.client || each.gateway;
    });
    if (hop != nullptr)
        return way_through(*hop);
    return { in_pool(address) ? WayKind::absent : WayKind::unknown };
}

Router::Way Router::way_through(const Hop& hop) const
{
    if (!hop.gateway) {
        const Address station = hop.client.value_or(host);
        return { d_stations.contains(station) ? WayKind::station : WayKind::absent, station };
    }
    const auto owner = d_owners.find(*hop.gateway);
    if (owner == d_owners.end() || owner->second == host)
        return { WayKind::absent };
    return { d_routers.contains(owner->second) ? WayKind::station : WayKind::not_a_router,
             owner->second };
}

bool Router::accept_source(Address station, const IpAddress& address)
{
    const auto owner = d_owners.find(address);
    if (owner != d_owners.end() && (owner->second == station || station != host))
        return owner->second == station;
    if (address.is_link_local()) {
        std::vector<IpAddress>& learnt = d_stations.at(station).learnt;
        if (learnt.size() == max_learnt_addresses) {
            disown(learnt.front(), station);
            learnt.erase(learnt.begin());
        }
        learnt.push_back(address);
        d_owners[address] = station;
        return true;
    }
    // Any route through the client will do, since the way there and the way back may differ. But a
    // subnet in the config is that client's alone.
    const auto leads_to_station = [&](const Hop& hop) {
        const Way way = way_through(hop);
        return way.kind == WayKind::station && way.station == station;
    };
    const Hop* hop = d_routes.find(address, least_length(address), [&](const Hop& each) {
        return each.client || leads_to_station(each);
    });
    return hop != nullptr && leads_to_station(*hop);
}

bool Router::in_pool(const IpAddress& address) const
{
    const auto& pool = d_config->pool[address.family()];
    return pool && pool->contains(address);
}

unsigned Router::least_length(const IpAddress& address) const
{
    // A network that encloses the pool, or the link-local addresses, gives no right to them.
    if (address.is_link_local())
        return address.bits();
    return in_pool(address) ? d_config->pool[address.family()]->length + 1 : 0;
}

bool Router::is_multicast(const IpAddress& address) const
{
    const auto& pool = d_config->pool.v4;
    return address.is_multicast() ||
           (pool && pool->contains(address) && !pool->contains(address + 1));
}

Parameters Router::parameters(const Lease& lease, bool announce) const
{
    Parameters parameters{ .address = lease.address, .dns = d_config->dns };
    Announcement announcement;
    for (const IpFamily family : ip_families) {
        if (const auto& pool = d_config->pool[family]) {
            parameters.gateway[family] = pool->address;
            announcement.prefix_length[family] = static_cast<uint8_t>(pool->length);
        }
    }
    if (announce) {
        parameters.announcement = announcement;
        parameters.routes = d_config->routes;
    }
    return parameters;
}

Interface Router::interface() const
{
    Interface interface;
    for (const IpFamily family : ip_families)
        if (d_config->pool[family])
            interface.addresses.push_back(*d_config->pool[family]);
    for (const Reservation& reservation : d_config->reservations)
        for (const IpPrefix& subnet : reservation.subnets)
            interface.routes.push_back(subnet);
    interface.wants_host_routes = !d_config->reservations.empty();
    return interface;
}

} // namespace gr::hamnet70::link
