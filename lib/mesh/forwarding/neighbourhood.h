// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mesh/common/config.h"
#include "mesh/common/recent_map.h"

namespace gr::hamnet70::mesh {

/// A router hint as a number.
using Hint = uint16_t;
/// Stations that have transmitted a packet.
using Path = std::vector<Hint>;

/// The latest first, and last of all `source` unless that is empty. Empty if the copy does not
/// show who sent it.
Path path_of(const Packet& packet, ByteView source);

/// Whom this node hears and whom they hear, as the trace routes of passing packets show. It tells
/// a repeater whether a flood can do without it.
class Neighbourhood
{
public:
    static constexpr size_t capacity = 256;
    static constexpr size_t max_links = 32;
    /// A station that only listens is heard seldom, and must not be cut off for that.
    static constexpr Duration neighbour_lifetime = seconds(24 * 3600);
    /// Evidence that others reach a neighbour is what cuts it off if wrong, so it ages fast.
    static constexpr Duration link_lifetime = seconds(300);
    /// A repeater is counted on only if it was heard at work this recently.
    static constexpr Duration repeater_lifetime = seconds(30);
    /// A neighbour that hears only us shows itself only by repeating us. So a repeater sends its
    /// first floods on in any case, and later at least one in this interval.
    static constexpr unsigned first_probes = 3;
    static constexpr Duration probe_interval = seconds(60);

    struct Neighbour {
        Bytes callsign{};
        Signal signal{};
        Time last_heard{};
        Time repeats_until = Time::min();
        /// Until when it counts as hearing each of these.
        RecentMap<Hint, Time> hears{ max_links };
    };

    Neighbourhood(const Timing& timing, const PublicKey& own_key);

    void hear(const Packet& packet, const Path& path, const Signal& signal, Time now);
    /// This node has flooded a packet on.
    void note_flood(const Packet& packet, Time now);

    /// True if every neighbour is one of `senders`, hears one, or will get the packet within
    /// `hops` from repeaters with a higher hint than ours. Of several that could each make up for
    /// the others, the highest therefore goes on.
    bool is_covered(Path senders, unsigned hops, Time now) const;

    const RecentMap<Hint, Neighbour>& neighbours() const { return d_neighbours; }

private:
    Hint d_own_hint;
    Duration d_probe_answer_time;
    RecentMap<Hint, Neighbour> d_neighbours{ capacity };
    unsigned d_probes = 0;
    Time d_acquainted = never;
    Time d_next_probe{};
};

} // namespace gr::hamnet70::mesh
