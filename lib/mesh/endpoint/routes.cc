// SPDX-License-Identifier: GPL-3.0-or-later
#include "mesh/endpoint/routes.h"

namespace gr::hamnet70::mesh {

namespace {

/// One flood hop more than the path needs. The last hop of a source route has no confirmation, so
/// its neighbours are all that can make up for a loss there.
constexpr unsigned margin_hops = 1;

Bytes reversed_hints(ByteView hints)
{
    Bytes reversed;
    for (; !hints.empty(); hints = hints.first(hints.size() - router_hint_size))
        append(reversed, hints.last(router_hint_size));
    return reversed;
}

} // namespace

void Route::apply_to(Packet& packet, bool trace) const
{
    packet.flood_hops.reset();
    for (const auto number :
         { OptionNumber::source_route, OptionNumber::trace_route, OptionNumber::region_code })
        packet.options.remove(number);
    if (repeaters() == 0)
        return;

    if (flood_hops > 0)
        packet.flood_hops = FloodHops{ .remaining = flood_hops };
    if (!hints.empty())
        packet.options.add(OptionNumber::source_route, hints);
    if (region)
        add_region(packet, *region);
    if (trace)
        packet.options.add(OptionNumber::trace_route);
}

bool has_room_for_route(const Packet& packet, unsigned repeaters)
{
    constexpr size_t hop_count = 1;
    constexpr size_t route_and_trace_headers = 4;
    constexpr size_t route_retry = 1;
    constexpr size_t region = 3;
    constexpr size_t station_callsign = 9;
    size_t growth =
        hop_count + route_and_trace_headers + route_retry + region + repeaters * router_hint_size;
    if (packet.options.contains(OptionNumber::operator_callsign))
        growth += station_callsign;
    return packet.serialize().size() + growth <= max_packet_size;
}

Routes::Routes(const NodeConfig& config)
    : d_full_flood{ .flood_hops = config.flood_hops, .region = config.repeater.default_region },
      d_hops_behind_hints(std::min(margin_hops, config.flood_hops) +
                          (config.repeater.last_hint_rule == LastHintRule::flood_checks ? 1 : 0)),
      d_good_snr_db(config.timing.snr_high_db)
{
}

Route Routes::choose(const PublicKey& peer, const Packet& packet, Time now) const
{
    if (!knows(peer, now))
        return d_full_flood;
    const Route& route = d_routes.find(peer)->route;
    return has_room_for_route(packet, route.repeaters()) ? route : d_full_flood;
}

bool Routes::knows(const PublicKey& peer, Time now) const
{
    const Entry* entry = d_routes.find(peer);
    return entry != nullptr && now < entry->expiry;
}

std::map<PublicKey, Route> Routes::all(Time now) const
{
    std::map<PublicKey, Route> routes;
    for (const auto& [peer, slot] : d_routes.slots())
        if (now < slot.value.expiry)
            routes[peer] = slot.value.route;
    return routes;
}

void Routes::learn(const PublicKey& peer, const Packet& packet, const Signal& signal, Time now)
{
    if (auto route = way_back(packet, signal))
        d_routes[peer] = { .route = std::move(*route), .expiry = now + lifetime };
}

std::optional<Route> Routes::way_back(const Packet& packet, const Signal& signal) const
{
    Route route;
    if (const Bytes* trace = packet.options.find(OptionNumber::trace_route)) {
        // A packet overheard before the end of its route shows a short cut, if it was heard well.
        if (signal.snr_db < d_good_snr_db)
            route.hints = reversed_hints(packet.remaining_route());
        append(route.hints, *trace); // Repeaters prepend, so a trace reads as the way back.
    }
    if (!route.hints.empty())
        route.flood_hops = d_hops_behind_hints;
    else if (packet.came_directly())
        return route;
    else if (packet.options.contains(OptionNumber::source_route))
        return std::nullopt; // The hop count measures only the end of the path.
    else
        route.flood_hops = std::min(packet.flood_hops->accumulated + margin_hops, max_flood_hops);

    if (const auto regions = regions_of(packet); !regions.empty())
        route.region = regions.front();
    return route;
}

} // namespace gr::hamnet70::mesh
