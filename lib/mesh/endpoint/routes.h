// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mesh/common/config.h"
#include "mesh/common/recent_map.h"

namespace gr::hamnet70::mesh {

/// The way to a node. With neither hints nor flood hops it is a direct neighbour.
struct Route {
    Bytes hints{};
    unsigned flood_hops = 0;
    std::optional<RegionCode> region{};
    /// The destination's own hint, or empty. Behind `hints` it spares the last repeater the flood
    /// checks, since that one then does not take the route's last hint.
    Bytes end{};

    /// At most this many.
    unsigned repeaters() const
    {
        return static_cast<unsigned>(hints.size() / router_hint_size) + flood_hops;
    }

    /// Replaces the routing fields of a packet, none of which the MIC covers.
    /// A trace teaches the receiver the way back.
    void apply_to(Packet& packet, bool trace) const;
};

/// True if a packet without routing fields stays within the frame limit through `repeaters`
/// repeaters, whatever they and a Route Retry add.
bool has_room_for_route(const Packet& packet, unsigned repeaters);

/// What this node has learnt about reaching others.
class Routes
{
public:
    static constexpr size_t capacity = 512;
    static constexpr Duration lifetime = seconds(3600);

    explicit Routes(const NodeConfig& config);

    /// The route of first contact and last resort.
    const Route& full_flood() const { return d_full_flood; }
    /// The learnt route, if there is one that this packet has room for, or else the full flood.
    Route choose(const PublicKey& peer, const Packet& packet, Time now) const;
    bool knows(const PublicKey& peer, Time now) const;
    std::map<PublicKey, Route> all(Time now) const;

    /// The way back to the sender of a packet, if the packet shows one.
    std::optional<Route>
    way_back(const PublicKey& peer, const Packet& packet, const Signal& signal) const;
    /// A flood that goes as far as this packet could, for an answer that must not trust its path.
    Route flood_back(const Packet& packet) const;
    /// The repeaters that a packet for this node had yet to visit.
    ByteView hints_to_come(const Packet& packet) const;

    /// Takes the way back to the sender of a packet, if the packet shows one.
    void learn(const PublicKey& peer, const Packet& packet, const Signal& signal, Time now);
    /// Notes the way back to the sender of a packet for someone else. Nothing vouches for it, so
    /// it serves only in place of a first flood, and only where a Route Retry can follow.
    void overhear(const Packet& packet, const Signal& signal, Time now);
    void forget(const PublicKey& peer);

private:
    struct Entry {
        Route route;
        Time expiry;
    };

    PublicKey d_own_key;
    bool d_enabled;
    Route d_full_flood;
    unsigned d_hops_behind_hints;
    double d_good_snr_db;
    RecentMap<PublicKey, Entry> d_routes{ capacity };
    RecentMap<PublicKey, Entry> d_overheard{ capacity };
};

} // namespace gr::hamnet70::mesh
