// SPDX-License-Identifier: GPL-3.0-or-later
#include "mesh/endpoint/routes.h"

#include <algorithm>

namespace gr::hamnet70::mesh {

namespace {

/// One flood hop more than the path needs. The last hop of a source route has no confirmation, so
/// its neighbours are all that can make up for a loss there.
constexpr unsigned margin_hops = 1;

/// Of the ways overheard within this time the shortest counts, and after it the latest.
constexpr Duration same_flood_time = seconds(60);

bool has_hint(ByteView hints, const PublicKey& key)
{
    for (ByteReader reader(hints); !reader.empty();) {
        if (identifies(reader.take(router_hint_size), key))
            return true;
    }
    return false;
}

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
    if (Bytes* signals = packet.options.find(OptionNumber::trace_signal))
        signals->clear();
    if (repeaters() == 0)
        return;

    if (flood_hops > 0)
        packet.flood_hops = FloodHops{ .remaining = flood_hops };
    if (!hints.empty()) {
        Bytes route = hints;
        append(route, end);
        packet.options.add(OptionNumber::source_route, route);
    }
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
    : d_own_key(Identity(config.private_key).public_key()),
      d_enabled(config.use_routes),
      d_full_flood{ .flood_hops = config.flood_hops, .region = config.repeater.default_region },
      d_hops_behind_hints(std::min(margin_hops, config.flood_hops) +
                          (config.repeater.last_hint_rule == LastHintRule::flood_checks ? 1 : 0)),
      d_good_snr_db(config.timing.snr_high_db)
{
}

Route Routes::choose(const PublicKey& peer, const Packet& packet, Time now) const
{
    const Entry* entry = d_routes.find(peer);
    if (!knows(peer, now) && packet.requests_ack())
        entry = d_overheard.find(peer);
    if (entry == nullptr || now >= entry->expiry)
        return d_full_flood;
    const Route& route = entry->route;
    return has_room_for_route(packet, route.repeaters() + (route.end.empty() ? 0 : 1))
               ? route
               : d_full_flood;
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
    if (auto route = way_back(peer, packet, signal))
        d_routes[peer] = { .route = std::move(*route), .expiry = now + lifetime };
}

void Routes::overhear(const Packet& packet, const Signal& signal, Time now)
{
    if (packet.clear_source().size() != public_key_size || signal.snr_db < d_good_snr_db)
        return;
    const PublicKey peer = to_key(packet.source);
    auto route = way_back(peer, packet, signal);
    // A later copy of a flood may have been through this node.
    if (!route || has_hint(route->hints, d_own_key) ||
        (route->hints.empty() && !packet.came_directly()))
        return;
    Entry& entry = d_overheard[peer];
    const bool is_recent = now + lifetime < entry.expiry + same_flood_time;
    if (!is_recent || route->hints.size() < entry.route.hints.size())
        entry = { .route = std::move(*route), .expiry = now + lifetime };
}

void Routes::forget(const PublicKey& peer)
{
    d_routes.erase(peer);
    d_overheard.erase(peer);
}

Route Routes::flood_back(const Packet& packet) const
{
    const FloodHops hops = packet.flood_hops.value_or(FloodHops{});
    return { .flood_hops = std::clamp(hops.remaining + hops.accumulated, d_full_flood.flood_hops,
                                      max_flood_hops) };
}

ByteView Routes::hints_to_come(const Packet& packet) const
{
    const ByteView hints = packet.remaining_route();
    const bool ends_here = !hints.empty() && identifies(hints.last(router_hint_size), d_own_key);
    return hints.first(hints.size() - (ends_here ? router_hint_size : 0));
}

std::optional<Route>
Routes::way_back(const PublicKey& peer, const Packet& packet, const Signal& signal) const
{
    if (!d_enabled)
        return std::nullopt;
    Route route;
    if (const Bytes* trace = packet.options.find(OptionNumber::trace_route)) {
        // A packet overheard before the end of its route shows a short cut, if it was heard well.
        if (signal.snr_db < d_good_snr_db)
            route.hints = reversed_hints(hints_to_come(packet));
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
    // A repeater on the way may have added the region. The last one back would then refuse it,
    // and yet would need it if it is a bridge.
    if (route.region && route.hints.size() > router_hint_size) {
        route.end.assign(peer.begin(), peer.begin() + router_hint_size);
        route.flood_hops = 0;
    }
    return route;
}

} // namespace gr::hamnet70::mesh
