// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ip/interface.h"

#include <algorithm>

namespace gr::hamnet70::link {
namespace {

unsigned prefix_length(const Parameters& parameters, const IpAddress& address)
{
    const IpFamily family = address.family();
    if (parameters.announcement) {
        const unsigned length = parameters.announcement->prefix_length[family];
        return length >= widest_network && length <= address.bits() ? length : address.bits();
    }
    // The specification sends no length. Take the usual one if the gateway fits it.
    const IpPrefix usual{ address, family == IpFamily::v4 ? 24U : 64U };
    const auto& gateway = parameters.gateway[family];
    return gateway && usual.contains(*gateway) ? usual.length : address.bits();
}

} // namespace

Interface client_interface(const Parameters& parameters)
{
    Interface interface;
    for (const IpFamily family : ip_families) {
        const auto& address = parameters.address[family];
        const auto& gateway = parameters.gateway[family];
        if (!address || !address->is_unicast())
            continue;
        interface.addresses.push_back({ *address, prefix_length(parameters, *address) });
        if (!gateway || !gateway->is_unicast())
            continue;
        interface.gateways.push_back(*gateway);
        if (!interface.addresses.back().contains(*gateway))
            interface.routes.push_back(IpPrefix::host(*gateway));
    }
    for (const IpAddress& server : parameters.dns)
        if (server.is_unicast() && interface.dns.size() < max_dns_servers)
            interface.dns.push_back(server);
    for (const IpPrefix& route : parameters.routes)
        if (is_offerable(route) && interface.offered_routes.size() < max_offered_routes)
            interface.offered_routes.push_back(route);
    return interface;
}

IpAddress link_local_address(Address call)
{
    Bytes bytes;
    append_be(bytes, uint64_t{ 0xFE80 } << 48, 8);
    append_be(bytes, call.value(), 8);
    return IpAddress::from_bytes(bytes);
}

} // namespace gr::hamnet70::link
