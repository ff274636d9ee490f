// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ip/leases.h"

#include <algorithm>
#include <utility>

namespace gr::hamnet70::link {
namespace {

/// Bounds the table, however wide the pools are.
constexpr uint32_t max_hosts = 4096;

uint32_t low_bits(const IpAddress& address)
{
    return static_cast<uint32_t>(read_be(address.bytes().last(4)));
}

/// The first host number beyond the smaller pool. The last address of a pool is for broadcasts.
uint32_t host_limit(const DigipeaterConfig& config)
{
    uint32_t limit = max_hosts;
    for (const IpFamily family : ip_families)
        if (const auto& pool = config.pool[family])
            limit = std::min(limit, (1U << std::min(pool->address.bits() - pool->length, 31U)) - 1);
    return limit;
}

} // namespace

std::vector<IpAddress> addresses_of(const Lease& lease)
{
    std::vector<IpAddress> addresses;
    for (const IpFamily family : ip_families)
        if (lease.address[family])
            addresses.push_back(*lease.address[family]);
    return addresses;
}

LeaseTable::LeaseTable(const DigipeaterConfig& config, const std::vector<Lease>& saved)
    : d_pool(config.pool)
{
    std::set<std::optional<IpAddress>> taken(config.dns.begin(), config.dns.end());
    for (const IpFamily family : ip_families) {
        if (config.pool[family])
            taken.insert(config.pool[family]->address);
        for (const Reservation& reservation : config.reservations)
            taken.insert(reservation.address[family]);
    }
    taken.erase(std::nullopt);
    for (uint32_t host = 1, limit = host_limit(config); host < limit; host++) {
        const Lease lease = lease_of({}, host);
        if (!taken.contains(lease.address.v4) && !taken.contains(lease.address.v6))
            d_free.insert(host);
    }
    for (const Reservation& reservation : config.reservations)
        d_reservations[reservation.call] = &reservation;
    for (const Lease& lease : saved) {
        const auto host = host_of(lease);
        if (host && !d_holders.contains(lease.call) && d_free.erase(*host) > 0)
            d_holders[lease.call] = d_away.insert(d_away.end(), { lease.call, *host });
    }
}

void LeaseTable::rebuild(const DigipeaterConfig& config)
{
    LeaseTable next(config, to_save());
    for (Holder& holder : next.d_away)
        holder.free_at = d_holders.at(holder.call)->free_at;
    *this = std::move(next);
}

void LeaseTable::hold_all(Time free_at)
{
    for (Holder& holder : d_away)
        holder.free_at = free_at;
}

std::optional<Lease> LeaseTable::offer(Address call, Time now)
{
    Lease lease{ call };
    if (const auto reserved = d_reservations.find(call); reserved != d_reservations.end())
        lease.address = reserved->second->address;
    for (const IpFamily family : ip_families) {
        if (lease.address[family] || !d_pool[family])
            continue;
        const auto host = offer_host(call, now);
        if (!host)
            return std::nullopt;
        lease.address[family] = lease_of(call, *host).address[family];
    }
    return lease;
}

std::optional<uint32_t> LeaseTable::offer_host(Address call, Time now)
{
    if (const auto offered = d_offers.find(call); offered != d_offers.end())
        return offered->second;
    const auto offer_if_free = [&](uint32_t host) {
        return !offered_to(host) && d_offers.emplace(call, host).second;
    };
    if (const auto own = d_holders.find(call); own != d_holders.end())
        return offer_if_free(own->second->host) ? std::optional(own->second->host) : std::nullopt;
    for (const uint32_t host : d_free)
        if (offer_if_free(host))
            return host;
    for (const Holder& holder : d_away)
        if (now >= holder.free_at && offer_if_free(holder.host))
            return holder.host;
    return std::nullopt;
}

std::optional<Address> LeaseTable::offered_to(uint32_t host) const
{
    for (const auto& [call, offered] : d_offers)
        if (offered == host)
            return call;
    return std::nullopt;
}

std::optional<Address> LeaseTable::borrower_of(Address call) const
{
    const auto own = d_holders.find(call);
    const auto borrower = own == d_holders.end() ? std::nullopt : offered_to(own->second->host);
    return borrower == call ? std::nullopt : borrower;
}

void LeaseTable::confirm(Address call)
{
    const auto offer = d_offers.extract(call);
    if (!offer)
        return; // all its addresses are reserved
    if (!d_holders.contains(call)) {
        const uint32_t host = offer.mapped();
        if (d_free.erase(host) == 0) {
            const auto former = std::find_if(d_away.begin(), d_away.end(),
                                             [&](const Holder& away) { return away.host == host; });
            d_holders.erase(former->call);
            d_away.erase(former);
        }
        d_holders[call] = d_away.insert(d_away.end(), { call, host });
        d_changed = true;
    }
    const auto holder = d_holders[call];
    if (!std::exchange(holder->in_use, true))
        d_present.splice(d_present.end(), d_away, holder);
}

void LeaseTable::release(Address call, Time free_at)
{
    const auto found = d_holders.find(call);
    if (found == d_holders.end())
        return;
    found->second->free_at = free_at;
    if (std::exchange(found->second->in_use, false))
        d_away.splice(d_away.end(), d_present, found->second);
}

std::vector<Lease> LeaseTable::to_save() const
{
    std::vector<Lease> leases;
    for (const Holders* holders : { &d_away, &d_present })
        for (const Holder& holder : *holders)
            leases.push_back(lease_of(holder.call, holder.host));
    return leases;
}

Lease LeaseTable::lease_of(Address call, uint32_t host) const
{
    Lease lease{ call };
    for (const IpFamily family : ip_families)
        if (const auto& pool = d_pool[family])
            lease.address[family] = pool->network().address + host;
    return lease;
}

std::optional<uint32_t> LeaseTable::host_of(const Lease& lease) const
{
    for (const IpFamily family : ip_families) {
        const auto& pool = d_pool[family];
        if (pool && lease.address[family] && pool->contains(*lease.address[family]))
            return low_bits(*lease.address[family]) - low_bits(pool->network().address);
    }
    return std::nullopt;
}

} // namespace gr::hamnet70::link
