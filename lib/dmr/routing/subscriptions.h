// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dmr/routing/peer.h"

#include <unordered_set>

namespace gr::hamnet70::dmr {

/// Finds the peers that carry a talkgroup without asking every one.
class Subscriptions
{
public:
    /// The peer's policy must stay as it is in between.
    void add(Peer& peer);
    void remove(Peer& peer);

    template <typename Visitor>
    void for_each_carrying(Address network, const Visitor& visit) const
    {
        const Index& index = d_slots[network.slot - 1];
        for (Peer* peer : index.wide)
            if (peer->policy.allows(network))
                visit(*peer);
        if (const auto listed = index.by_talkgroup.find(network.dst);
            listed != index.by_talkgroup.end())
            for (Peer* peer : listed->second)
                visit(*peer);
    }

private:
    using Peers = std::unordered_set<Peer*>;
    struct Index {
        Peers wide; ///< those with too many talkgroups to list
        std::unordered_map<RadioId, Peers> by_talkgroup;
    };

    std::array<Index, 2> d_slots;
};

} // namespace gr::hamnet70::dmr
