// SPDX-License-Identifier: GPL-3.0-or-later
#include "dmr/routing/subscriptions.h"

namespace gr::hamnet70::dmr {
namespace {

/// Bounds what one peer can add to the index.
constexpr size_t max_listed = 256;

} // namespace

void Subscriptions::add(Peer& peer)
{
    for (size_t i = 0; i < d_slots.size(); i++) {
        const Talkgroups& groups = peer.policy.slots[i];
        if (groups.size() > max_listed)
            d_slots[i].wide.insert(&peer);
        else
            for (const RadioId group : groups.listed(max_listed))
                d_slots[i].by_talkgroup[group].insert(&peer);
    }
}

void Subscriptions::remove(Peer& peer)
{
    for (size_t i = 0; i < d_slots.size(); i++) {
        Index& index = d_slots[i];
        if (index.wide.erase(&peer) > 0)
            continue;
        for (const RadioId group : peer.policy.slots[i].listed(max_listed)) {
            const auto found = index.by_talkgroup.find(group);
            if (found != index.by_talkgroup.end() && found->second.erase(&peer) > 0 &&
                found->second.empty())
                index.by_talkgroup.erase(found);
        }
    }
}

} // namespace gr::hamnet70::dmr
