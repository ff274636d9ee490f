// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ip/forwarder.h"

#include "link/ip/path_mtu.h"

#include <fmt/core.h>

namespace gr::hamnet70::link {
namespace {

constexpr Duration multicast_allowance = seconds(4);
/// Ten a second, and as many at once.
constexpr Duration error_cost = seconds(0.1);
constexpr Duration error_allowance = seconds(1);

Forwarder::Deliveries only(Forwarder::Delivery delivery)
{
    Forwarder::Deliveries deliveries;
    deliveries.push_back(std::move(delivery));
    return deliveries;
}

std::string name_of_station(Address station)
{
    return station == Router::host ? "this host" : station.to_string();
}

/// With a router advertisement or a redirect, a member could draw the others' traffic to itself.
bool steers_hosts(const IpHeader& header, ByteView packet)
{
    constexpr uint8_t advertisement = 134, redirect = 137;
    const uint8_t type = ByteReader(packet.subspan(header.size)).u8();
    return header.protocol == ip_protocol::icmpv6 && (type == advertisement || type == redirect);
}

} // namespace

Forwarder::Forwarder(const DigipeaterConfig& config, Router& router)
    : d_config(config),
      d_router(router),
      d_multicast(multicast_allowance),
      d_errors(error_allowance)
{
}

Forwarder::Deliveries Forwarder::forward(Address sender, Bytes packet, Counters& counters, Time now)
{
    using Kind = Router::Way::Kind;
    Arrival arrival{ sender, *parse_ip_header(packet), std::move(packet), counters, now };
    const IpAddress& dst = arrival.header.dst;
    if (!has_rightful_source(arrival)) {
        counters.add(Counter::dropped_wrong_source);
        return {};
    }
    if (d_router.is_multicast(dst))
        return copies(arrival);

    Router::Way way = d_router.way_to(dst, sender);
    if (way.kind == Kind::unknown && sender != Router::host)
        way = { Kind::station, Router::host };
    // A link-local address that was set by hand is known only once it has been used.
    if (way.kind == Kind::unknown && dst.is_link_local())
        return copies(arrival);
    const bool forbidden =
        !d_config.client_to_client && sender != Router::host && way.station != Router::host;
    if (way.kind != Kind::station || way.station == sender || forbidden)
        return refuse(arrival, way);
    return only({ way.station, std::move(arrival.packet) });
}

bool Forwarder::has_rightful_source(const Arrival& arrival)
{
    const IpAddress& src = arrival.header.src;
    if (arrival.sender == Router::host)
        return !src.is_link_local() || d_router.accept_source(Router::host, src);
    // A host that has no address yet reports its groups from none, which is nobody's mistake.
    if (!src.is_unicast())
        return false;
    const bool steers = steers_hosts(arrival.header, arrival.packet);
    if (!steers && d_router.accept_source(arrival.sender, src))
        return true;
    const std::string call = arrival.sender.to_string();
    d_warnings.add("source " + call, arrival.time, [&] {
        if (steers)
            return fmt::format("dropped a router advertisement or redirect from {}; it should send "
                               "none on the radio's interface",
                               call);
        return fmt::format("dropped a packet from {0}, whose source {1} is not its own; {2}", call,
                           src.to_string(),
                           src.is_link_local()
                               ? "another station has that address, so give it a different one"
                               : "add the network to its subnets in [digipeater.clients], or set "
                                 "router = true there and route the network through it");
    });
    return false;
}

Forwarder::Delivery Forwarder::back_to_sender(Bytes icmp_error) const
{
    const Router::Way way = d_router.way_to(parse_ip_header(icmp_error)->dst, Router::host);
    return { way.kind == Router::Way::Kind::station ? way.station : Router::host,
             std::move(icmp_error) };
}

Forwarder::Deliveries Forwarder::copies(Arrival& arrival)
{
    const bool from_host = arrival.sender == Router::host;
    std::vector<Address> clients;
    if (from_host || d_config.client_to_client)
        clients = d_router.attached();
    std::erase(clients, arrival.sender);
    arrival.counters.add(Counter::dropped_no_route, from_host && clients.empty() ? 1 : 0);

    const double bits = 8 * static_cast<double>(clients.size() * arrival.packet.size());
    if (!clients.empty() &&
        (d_config.multicast_bit_rate < 1 ||
         !d_multicast.admit(arrival.sender, arrival.header.dst,
                            seconds(bits / d_config.multicast_bit_rate), arrival.time))) {
        arrival.counters.add(Counter::dropped_multicast_limit);
        clients.clear();
    }
    Deliveries deliveries;
    for (const Address client : clients)
        deliveries.push_back({ client, arrival.packet });
    if (!from_host)
        deliveries.push_back({ Router::host, std::move(arrival.packet) });
    return deliveries;
}

Forwarder::Deliveries Forwarder::refuse(const Arrival& arrival, const Router::Way& way)
{
    arrival.counters.add(Counter::dropped_no_route);
    d_warnings.add(fmt::format("route {} {}", static_cast<int>(way.kind), way.station.to_string()),
                   arrival.time, [&] {
                       return fmt::format(
                           "dropped a packet from {} to {}: {}", name_of_station(arrival.sender),
                           arrival.header.dst.to_string(), why_no_route(arrival, way));
                   });

    // A host discards packets from its own addresses, so it is told in the destination's name.
    const auto& pool = d_config.pool[arrival.header.family()];
    const IpAddress& reporter =
        arrival.sender != Router::host && pool ? pool->address : arrival.header.dst;
    if (!d_errors.admit(arrival.sender, IpAddress(), error_cost, arrival.time))
        return {};
    auto error = unreachable_error(arrival.packet, reporter);
    if (!error)
        return {};
    arrival.counters.add(Counter::icmp_sent);
    return only({ arrival.sender, std::move(*error) });
}

std::string Forwarder::why_no_route(const Arrival& arrival, const Router::Way& way) const
{
    const std::string call = way.station.to_string();
    switch (way.kind) {
    case Router::Way::Kind::station:
        return way.station == arrival.sender ? "that address is routed to the sender itself"
                                             : "digipeater.client_to_client is false";
    case Router::Way::Kind::absent:
        return way.station == Router::host
                   ? "no connected client has that address, or that of its route's gateway"
                   : call + " is not connected";
    case Router::Way::Kind::not_a_router:
        return fmt::format("the host routes it through {0}; set router = true in "
                           "[digipeater.clients.{0}]",
                           call);
    case Router::Way::Kind::unknown:
        break;
    }
    return "no client is known to lead there; add the network to a client's subnets in "
           "[digipeater.clients], or set router = true there and route it via that client's "
           "address";
}

} // namespace gr::hamnet70::link
