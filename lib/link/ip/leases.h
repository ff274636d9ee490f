// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/common/config.h"

#include <list>
#include <map>
#include <set>
#include <unordered_map>
#include <utility>

namespace gr::hamnet70::link {

struct Lease {
    Address call;
    PerFamily<std::optional<IpAddress>> address;

    bool operator==(const Lease&) const = default;
};

std::vector<IpAddress> addresses_of(const Lease& lease);

/// Hands out addresses. A callsign gets the same host number in both pools, and keeps it until
/// the pools are exhausted and no other has been away for longer. One whose client may still
/// believe in its connection is not given to another.
class LeaseTable
{
public:
    /// Saved leases that no longer fit the configuration are forgotten.
    LeaseTable(const DigipeaterConfig& config, const std::vector<Lease>& saved);

    /// After a change of the config. Leases that still fit stay, but none is in use or on offer.
    void rebuild(const DigipeaterConfig& config);
    /// After a restart: whoever has a lease may have been connected.
    void hold_all(Time free_at);

    /// The addresses that a callsign would get, which nobody else is offered meanwhile. Whoever
    /// had them before keeps them until confirm(). Nothing if all are in use or on offer.
    std::optional<Lease> offer(Address call, Time now);
    /// The callsign to which this one's own addresses are on offer.
    std::optional<Address> borrower_of(Address call) const;
    void confirm(Address call);
    void withdraw_offer(Address call) { d_offers.erase(call); }
    /// Ends the use of a lease.
    void release(Address call, Time free_at);

    /// The leases from the pools, the longest unused first.
    std::vector<Lease> to_save() const;
    /// Whether a host number has changed hands since the last call.
    bool take_changed() { return std::exchange(d_changed, false); }

private:
    struct Holder {
        Address call;
        uint32_t host = 0;
        bool in_use = false;
        Time free_at;
    };
    using Holders = std::list<Holder>;

    Lease lease_of(Address call, uint32_t host) const;
    std::optional<uint32_t> host_of(const Lease& lease) const;
    std::optional<uint32_t> offer_host(Address call, Time now);
    std::optional<Address> offered_to(uint32_t host) const;

    PerFamily<std::optional<IpPrefix>> d_pool;
    std::unordered_map<Address, const Reservation*, AddressHash> d_reservations;
    std::set<uint32_t> d_free;
    Holders d_away;
    Holders d_present;
    std::unordered_map<Address, Holders::iterator, AddressHash> d_holders;
    std::map<Address, uint32_t> d_offers;
    bool d_changed = false;
};

} // namespace gr::hamnet70::link
