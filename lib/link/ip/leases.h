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

/// Hands out addresses. A callsign gets the same host number in both pools, and keeps it until
/// the pools are exhausted and no other has been away for longer.
class LeaseTable
{
public:
    /// Saved leases that no longer fit the configuration are forgotten.
    LeaseTable(const DigipeaterConfig& config, const std::vector<Lease>& saved);

    /// The addresses that a callsign would get, which nobody else is offered meanwhile. Whoever
    /// had them before keeps them until confirm(). Nothing if all are in use or on offer.
    std::optional<Lease> offer(Address call);
    /// The callsign to which this one's own addresses are on offer.
    std::optional<Address> borrower_of(Address call) const;
    void confirm(Address call);
    /// Ends an offer, or the use of a lease.
    void release(Address call);

    /// The leases from the pools, the longest unused first.
    std::vector<Lease> to_save() const;
    /// Whether a host number has changed hands since the last call.
    bool take_changed() { return std::exchange(d_changed, false); }

private:
    struct Holder {
        Address call;
        uint32_t host = 0;
        bool in_use = false;
    };
    using Holders = std::list<Holder>;

    Lease lease_of(Address call, uint32_t host) const;
    std::optional<uint32_t> host_of(const Lease& lease) const;
    std::optional<uint32_t> offer_host(Address call);
    std::optional<Address> offered_to(uint32_t host) const;

    const DigipeaterConfig& d_config;
    std::unordered_map<Address, const Reservation*, AddressHash> d_reservations;
    std::set<uint32_t> d_free;
    Holders d_away;
    Holders d_present;
    std::unordered_map<Address, Holders::iterator, AddressHash> d_holders;
    std::map<Address, uint32_t> d_offers;
    bool d_changed = false;
};

} // namespace gr::hamnet70::link
