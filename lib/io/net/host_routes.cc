// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/net/host_routes.h"

#include "link/ip/prefix_table.h"

#include <algorithm>
#include <libmnl/libmnl.h>
#include <linux/rtnetlink.h>
#include <system_error>

namespace gr::hamnet70::io {
namespace {

struct NextHop {
    unsigned interface = 0;
    std::optional<link::IpAddress> gateway;
};

struct KernelRoute {
    link::IpPrefix network;
    uint32_t metric = 0;
    bool in_usual_table = false;
    std::vector<NextHop> hops;
};

ByteView bytes_of(const nlattr* attribute)
{
    return { static_cast<const uint8_t*>(mnl_attr_get_payload(attribute)),
             mnl_attr_get_payload_len(attribute) };
}

template <typename Visit>
void for_each_attribute(ByteView bytes, Visit visit)
{
    const auto call = [](const nlattr* attribute, void* visitor) {
        (*static_cast<Visit*>(visitor))(attribute);
        return MNL_CB_OK;
    };
    mnl_attr_parse_payload(bytes.data(), bytes.size(), call, &visit);
}

void read_hop(const nlattr* attribute, NextHop& hop)
{
    const uint16_t type = mnl_attr_get_type(attribute);
    if (type == RTA_OIF)
        hop.interface = mnl_attr_get_u32(attribute);
    else if (type == RTA_GATEWAY)
        hop.gateway = link::IpAddress::from_bytes(bytes_of(attribute));
    else if (type == RTA_VIA) // an IPv4 route with an IPv6 gateway, after two bytes of family
        hop.gateway = link::IpAddress::from_bytes(bytes_of(attribute).subspan(2));
}

void read_multipath(ByteView bytes, std::vector<NextHop>& hops)
{
    while (bytes.size() >= sizeof(rtnexthop)) {
        const auto& header = *reinterpret_cast<const rtnexthop*>(bytes.data());
        const size_t size = std::clamp<size_t>(header.rtnh_len, sizeof(header), bytes.size());
        NextHop& hop = hops.emplace_back(NextHop{ static_cast<unsigned>(header.rtnh_ifindex) });
        for_each_attribute(bytes.first(size).subspan(sizeof(header)),
                           [&](const nlattr* attribute) { read_hop(attribute, hop); });
        bytes = bytes.subspan(size);
    }
}

std::optional<KernelRoute> parse_route(const nlmsghdr& message)
{
    const ByteView payload(static_cast<const uint8_t*>(mnl_nlmsg_get_payload(&message)),
                           mnl_nlmsg_get_payload_len(&message));
    const auto& header = *reinterpret_cast<const rtmsg*>(payload.data());
    if (message.nlmsg_type != RTM_NEWROUTE || (header.rtm_flags & RTM_F_CLONED) != 0 ||
        (header.rtm_family != AF_INET && header.rtm_family != AF_INET6))
        return std::nullopt;
    const link::IpAddress any(header.rtm_family == AF_INET ? link::IpFamily::v4
                                                           : link::IpFamily::v6);
    KernelRoute route{ .network = { any, header.rtm_dst_len },
                       .in_usual_table =
                           header.rtm_table == RT_TABLE_MAIN || header.rtm_type == RTN_LOCAL,
                       .hops = { {} } };
    for_each_attribute(payload.subspan(sizeof(header)), [&](const nlattr* attribute) {
        const uint16_t type = mnl_attr_get_type(attribute);
        if (type == RTA_DST)
            route.network.address = link::IpAddress::from_bytes(bytes_of(attribute));
        else if (type == RTA_PRIORITY)
            route.metric = mnl_attr_get_u32(attribute);
        else if (type == RTA_MULTIPATH)
            read_multipath(bytes_of(attribute), route.hops);
        else
            read_hop(attribute, route.hops.front());
    });
    return route;
}

} // namespace

HostRoutes read_host_routes(unsigned interface, const std::vector<link::IpPrefix>& pools)
{
    Netlink netlink;
    const auto for_each_route = [&](const auto& visit) {
        const int error = netlink.list_routes([&](const nlmsghdr& message) {
            if (const auto route = parse_route(message))
                visit(*route);
        });
        if (error != 0)
            throw std::system_error(error, std::generic_category(),
                                    "cannot read the routing table");
    };

    HostRoutes result;
    std::multimap<uint32_t, link::HostRoute> by_metric;
    const auto keep = [&](const KernelRoute& route, const std::optional<link::IpAddress>& gateway) {
        result.cut_short |= by_metric.size() == link::max_host_routes;
        if (!result.cut_short)
            by_metric.insert({ route.metric, { route.network, gateway } });
    };

    // Two passes, since a full table of the internet need not be held.
    link::PrefixTable<unsigned> lengths;
    for (const link::IpPrefix& pool : pools)
        lengths.add(pool, pool.length + 1);
    for_each_route([&](const KernelRoute& route) {
        for (const NextHop& hop : route.hops) {
            if (hop.interface == interface && hop.gateway && !result.cut_short) {
                keep(route, hop.gateway);
                lengths.add(route.network, route.network.length);
            }
        }
    });
    for_each_route([&](const KernelRoute& route) {
        if (route.in_usual_table && !route.network.address.is_link_local() &&
            std::ranges::find(route.hops, interface, &NextHop::interface) == route.hops.end() &&
            lengths.find(route.network.address, 0, [&](unsigned length) {
                return length <= route.network.length;
            }) != nullptr)
            keep(route, std::nullopt);
    });
    for (const auto& [metric, route] : by_metric)
        result.routes.push_back(route);
    return result;
}

} // namespace gr::hamnet70::io
