// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ip/router.h"

namespace gr::hamnet70::link {
namespace {

/// How far multicast may run ahead of its rate.
constexpr Duration multicast_allowance = seconds(4);

} // namespace

Router::Router(const DigipeaterConfig& config, const std::vector<Lease>& saved)
    : d_config(config), d_leases(config, saved)
{
    for (const Reservation& reservation : config.reservations)
        for (const IpPrefix& subnet : reservation.subnets)
            d_routes.add(subnet, reservation.call);
}

void Router::attach(const Lease& lease)
{
    d_leases.confirm(lease.call);
    d_attached.insert(lease.call);
    for (const IpFamily family : ip_families)
        if (lease.address[family])
            d_routes.add(IpPrefix::host(*lease.address[family]), lease.call);
}

void Router::detach(const Lease& lease)
{
    d_leases.release(lease.call);
    d_attached.erase(lease.call);
    for (const IpFamily family : ip_families)
        if (lease.address[family])
            d_routes.remove(IpPrefix::host(*lease.address[family]));
}

std::optional<Address> Router::owner(const IpAddress& address) const
{
    // A subnet may enclose the pool, and then gives no right to the pool's addresses.
    const auto& pool = d_config.pool[address.family()];
    return d_routes.find(address, pool && pool->contains(address) ? address.bits() : 0);
}

bool Router::is_pool_address(const IpAddress& address) const
{
    const auto& pool = d_config.pool[address.family()];
    return pool && pool->contains(address) && address != pool->address;
}

bool Router::is_multicast(const IpAddress& address) const
{
    const auto& pool = d_config.pool.v4;
    return address.is_multicast() ||
           (pool && pool->contains(address) && !pool->contains(address + 1));
}

bool Router::admit_multicast(size_t bytes, Time now)
{
    if (d_config.multicast_bit_rate < 1 || d_multicast_paid_until > now + multicast_allowance)
        return false;
    d_multicast_paid_until = std::max(d_multicast_paid_until, now) +
                             seconds(8 * static_cast<double>(bytes) / d_config.multicast_bit_rate);
    return true;
}

Parameters Router::parameters(const Lease& lease, bool announce) const
{
    Parameters parameters{ .address = lease.address, .dns = d_config.dns };
    Announcement announcement;
    for (const IpFamily family : ip_families) {
        if (const auto& pool = d_config.pool[family]) {
            parameters.gateway[family] = pool->address;
            announcement.prefix_length[family] = static_cast<uint8_t>(pool->length);
        }
    }
    if (announce)
        parameters.announcement = announcement;
    return parameters;
}

Interface Router::interface() const
{
    Interface interface;
    for (const IpFamily family : ip_families)
        if (d_config.pool[family])
            interface.addresses.push_back(*d_config.pool[family]);
    for (const Reservation& reservation : d_config.reservations)
        for (const IpPrefix& subnet : reservation.subnets)
            interface.routes.push_back(subnet);
    return interface;
}

} // namespace gr::hamnet70::link
