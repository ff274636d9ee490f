// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/wire/address.h"
#include "link/wire/ip_address.h"

#include <functional>
#include <map>
#include <unordered_map>

namespace gr::hamnet70::link {

/// Which client an IP address belongs to, by longest prefix. A look-up takes one hash for each
/// prefix length in use, however many clients there are.
class RouteTable
{
public:
    void add(const IpPrefix& prefix, Address client)
    {
        d_by_length[prefix.address.family()][prefix.length][prefix.network().address] = client;
    }

    void remove(const IpPrefix& prefix)
    {
        d_by_length[prefix.address.family()][prefix.length].erase(prefix.network().address);
    }

    std::optional<Address> find(const IpAddress& address, unsigned min_length) const
    {
        for (const auto& [length, networks] : d_by_length[address.family()]) {
            if (length < min_length)
                break;
            if (const auto found = networks.find(address.masked(length)); found != networks.end())
                return found->second;
        }
        return std::nullopt;
    }

private:
    using Networks = std::unordered_map<IpAddress, Address, IpAddressHash>;

    PerFamily<std::map<unsigned, Networks, std::greater<>>> d_by_length;
};

} // namespace gr::hamnet70::link
