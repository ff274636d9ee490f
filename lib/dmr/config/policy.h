// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dmr/config/talkgroups.h"

#include <compare>
#include <map>

namespace gr::hamnet70::dmr {

/// A slot, and the talkgroup or user that a call on it goes to.
struct Address {
    int slot = 1;
    RadioId dst = 0;

    auto operator<=>(const Address&) const = default;
};

/// Pairs talkgroups of the network with what one repeater's users know them as.
class Translation
{
public:
    /// False if either already has a partner.
    bool add(Address network, Address local)
    {
        if (d_to_local.contains(network) || !d_to_network.emplace(local, network).second)
            return false;
        return d_to_local.emplace(network, local).second;
    }

    std::optional<Address> to_local(Address network) const { return find(d_to_local, network); }
    std::optional<Address> to_network(Address local) const { return find(d_to_network, local); }
    const std::map<Address, Address>& by_local() const { return d_to_network; }

    bool operator==(const Translation&) const = default;

private:
    static std::optional<Address> find(const std::map<Address, Address>& map, Address key)
    {
        const auto found = map.find(key);
        return found == map.end() ? std::nullopt : std::optional(found->second);
    }

    std::map<Address, Address> d_to_local;
    std::map<Address, Address> d_to_network;
};

/// The slots that a repeater has, numbered as in RPTC.
enum class Slots { only_first = 1, only_second = 2, both = 3, simplex = 4 };

/// What one repeater or link may send and is sent.
struct Policy {
    std::array<Talkgroups, 2> slots; ///< as the network numbers slots and talkgroups
    bool private_calls = true;
    Slots has_slots = Slots::both;
    Translation translation;
    std::optional<RadioId> source; ///< what its group voice calls go out as, in place of the user

    bool allows(Address network) const { return slots[network.slot - 1].allows(network.dst); }
    bool operator==(const Policy&) const = default;
};

} // namespace gr::hamnet70::dmr
