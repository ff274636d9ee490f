// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ip/forwarder.h"

namespace gr::hamnet70::link {
namespace {

Forwarder::Deliveries only(Forwarder::Delivery delivery)
{
    Forwarder::Deliveries deliveries;
    deliveries.push_back(std::move(delivery));
    return deliveries;
}

} // namespace

Forwarder::Deliveries Forwarder::from_host(Bytes packet, Counters& counters, Time now)
{
    const IpAddress dst = parse_ip_header(packet)->dst;
    if (d_router.is_multicast(dst) && !d_router.attached().empty())
        return copies(packet, std::nullopt, counters, now);
    if (const auto client = connected_owner(dst))
        return only({ client, std::move(packet) });
    counters.add(Counter::dropped_no_route);
    return {};
}

Forwarder::Deliveries
Forwarder::from_client(Address client, Bytes packet, Counters& counters, Time now)
{
    const IpHeader header = *parse_ip_header(packet);
    if (d_router.owner(header.src) != client) {
        counters.add(Counter::dropped_wrong_source);
        return {};
    }
    if (d_router.is_multicast(header.dst)) {
        auto deliveries =
            d_config.client_to_client ? copies(packet, client, counters, now) : Deliveries();
        deliveries.push_back({ std::nullopt, std::move(packet) });
        return deliveries;
    }
    if (!d_router.owner(header.dst) && !d_router.is_pool_address(header.dst))
        return only({ std::nullopt, std::move(packet) });
    const auto other = connected_owner(header.dst);
    if (other && other != client && d_config.client_to_client)
        return only({ other, std::move(packet) });
    counters.add(Counter::dropped_no_route);
    return {};
}

Forwarder::Delivery Forwarder::back_to_sender(Bytes icmp_error) const
{
    const auto client = connected_owner(parse_ip_header(icmp_error)->dst);
    return { client, std::move(icmp_error) };
}

std::optional<Address> Forwarder::connected_owner(const IpAddress& address) const
{
    const auto owner = d_router.owner(address);
    return owner && d_router.attached().contains(*owner) ? owner : std::nullopt;
}

Forwarder::Deliveries
Forwarder::copies(const Bytes& packet, std::optional<Address> from, Counters& counters, Time now)
{
    const size_t count = d_router.attached().size() - (from ? 1 : 0);
    if (count > 0 && !d_router.admit_multicast(count * packet.size(), now)) {
        counters.add(Counter::dropped_multicast_limit);
        return {};
    }
    Deliveries deliveries;
    for (const Address client : d_router.attached())
        if (client != from)
            deliveries.push_back({ client, packet });
    return deliveries;
}

} // namespace gr::hamnet70::link
