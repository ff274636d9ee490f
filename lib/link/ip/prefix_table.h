// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/wire/ip_address.h"

#include <functional>
#include <map>
#include <unordered_map>

namespace gr::hamnet70::link {

/// Values by network. A look-up takes one hash for each prefix length in use, however many networks
/// there are.
template <typename Value>
class PrefixTable
{
public:
    void add(const IpPrefix& prefix, const Value& value)
    {
        d_by_length[prefix.address.family()][prefix.length][prefix.network().address].push_back(
            value);
    }

    /// The first value that is wanted, of the networks that hold the address: the narrowest network
    /// first, and within one in the order of adding.
    template <typename Wanted>
    const Value* find(const IpAddress& address, unsigned min_length, Wanted wanted) const
    {
        for (const auto& [length, networks] : d_by_length[address.family()]) {
            if (length < min_length)
                break;
            if (const auto found = networks.find(address.masked(length)); found != networks.end())
                for (const Value& value : found->second)
                    if (wanted(value))
                        return &value;
        }
        return nullptr;
    }

private:
    using Networks = std::unordered_map<IpAddress, std::vector<Value>, IpAddressHash>;

    PerFamily<std::map<unsigned, Networks, std::greater<>>> d_by_length;
};

} // namespace gr::hamnet70::link
