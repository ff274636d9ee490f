// SPDX-License-Identifier: GPL-3.0-or-later
#include "mesh/forwarding/neighbourhood.h"

#include <algorithm>

namespace gr::hamnet70::mesh {
namespace {

Hint hint_of(ByteView address) { return ByteReader(address).u16(); }

bool hears_any(const Neighbourhood::Neighbour& neighbour, const Path& senders, Time now)
{
    return std::ranges::any_of(senders, [&](Hint sender) {
        const Time* expiry = neighbour.hears.find(sender);
        return expiry != nullptr && now < *expiry;
    });
}

} // namespace

Path path_of(const Packet& packet, ByteView source)
{
    Path path;
    if (const Bytes* trace = packet.options.find(OptionNumber::trace_route)) {
        for (ByteReader hints(*trace); !hints.empty();)
            path.push_back(hints.u16());
    }
    if (!source.empty() && (!path.empty() || packet.came_directly()))
        path.push_back(hint_of(source));
    return path;
}

Neighbourhood::Neighbourhood(const Timing& timing, const PublicKey& own_key)
    : d_own_hint(hint_of(own_key)),
      d_probe_answer_time(timing.flood_confirm_timeout(max_packet_size))
{
}

void Neighbourhood::hear(const Packet& packet, const Path& path, const Signal& signal, Time now)
{
    if (path.empty() || path.front() == d_own_hint)
        return;
    Neighbour& sender = d_neighbours[path.front()];
    sender.signal = signal;
    sender.last_heard = now;
    if (const Bytes* callsign = packet.options.find(OptionNumber::station_callsign))
        sender.callsign = *callsign;
    else if (packet.came_directly())
        sender.callsign = packet.operator_callsign();

    for (size_t i = 0; i + 1 < path.size(); ++i) {
        if (Neighbour* repeater = d_neighbours.find(path[i])) {
            repeater->hears[path[i + 1]] = now + link_lifetime;
            repeater->repeats_until = now + repeater_lifetime;
        }
    }
}

void Neighbourhood::note_flood(const Packet& packet, Time now)
{
    if (!packet.is_routed() || !packet.options.contains(OptionNumber::trace_route))
        return;
    d_next_probe = now + probe_interval;
    if (d_probes < first_probes && ++d_probes == first_probes)
        d_acquainted = now + d_probe_answer_time;
}

bool Neighbourhood::is_covered(Path senders, unsigned hops, Time now) const
{
    if (now < d_acquainted || now >= d_next_probe)
        return false;
    std::erase(senders, d_own_hint);
    std::map<Hint, const Neighbour*> unreached;
    for (const auto& [hint, slot] : d_neighbours.slots()) {
        if (now - slot.value.last_heard < neighbour_lifetime &&
            std::ranges::count(senders, hint) == 0)
            unreached[hint] = &slot.value;
    }
    for (unsigned hop = 0; hop <= hops && !senders.empty(); ++hop) {
        Path next_senders;
        std::erase_if(unreached, [&](const auto& entry) {
            const auto& [hint, neighbour] = entry;
            if (!hears_any(*neighbour, senders, now))
                return false;
            if (hint > d_own_hint && now < neighbour->repeats_until)
                next_senders.push_back(hint);
            return true;
        });
        senders = std::move(next_senders);
    }
    return unreached.empty();
}

} // namespace gr::hamnet70::mesh
