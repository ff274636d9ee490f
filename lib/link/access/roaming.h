// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/common/config.h"

#include <map>

namespace gr::hamnet70::link {

/// Decides when a connected client asks another digipeater to take it. It keeps its connection
/// until that one has said yes.
class Roaming
{
public:
    /// How our connection does.
    struct Link {
        std::optional<double> rx_esn0_db;
        std::optional<double> tx_esn0_db;
        bool unheard = false;
    };

    explicit Roaming(const Config& config) : d_config(config) {}

    /// `moved` says that we have left another for it.
    void joined(Address digipeater, bool moved, Time now);
    void peer_heard() { d_missed_for.reset(); }
    /// Call for each beacon of another digipeater. `esn0_db` is nothing for one that has refused
    /// us or does not answer, which is only better than none.
    bool prefers(Address other, std::optional<double> esn0_db, const Link& link, Time now);

private:
    struct Rival {
        std::optional<Time> better_since;
        Time last_heard;
        double uplink_deficit_db = 0; ///< when we were with it
    };

    Rival& rival(Address digipeater);

    const Config& d_config;
    std::map<Address, Rival> d_rivals;
    Address d_peer;
    std::optional<Duration> d_missed_for; ///< in which we heard others, and not the peer
    Time d_last_beacon;                   ///< of another
    Time d_choice_is_open_until;
    Time d_last_move;
    Duration d_pause{}; ///< after it
};

} // namespace gr::hamnet70::link
