// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/common/config.h"

#include <unordered_set>

namespace gr::hamnet70::link {

/// Lets a connected client judge whether its digipeater has forgotten it, as after a restart:
/// beacons keep coming, and no poll.
class PollWatch
{
public:
    explicit PollWatch(const Config& config) : d_config(config) {}

    void connected();
    void polled(Time now);
    /// The digipeater has sent this frame to someone else.
    void overheard(const Frame& frame, Time now);
    void beacon_heard(Time now);

    /// Whether to send a reminder, which is harmless. `slowness` is 1 for a quick radio.
    bool should_remind(bool has_traffic, double slowness) const;
    /// Whether to connect afresh, which is all that a plain digipeater understands. Saying yes
    /// makes it more careful for a while.
    bool should_reconnect(Time now);
    /// Whether the digipeater is working through a long list, and has not come to us yet.
    bool is_queueing(Time now) const;

private:
    Duration passed_over_for() const;

    const Config& d_config;
    std::unordered_set<Address, AddressHash> d_served_since_our_turn;
    Time d_last_new_station;
    Time d_last_overheard;
    Time d_our_turn;
    std::optional<Time> d_first_beacon; ///< since our turn, or the last sign that it is coming
    Time d_last_beacon;

    unsigned d_polls = 0;
    Duration d_longest_wait{}; ///< that ended in a poll
    Time d_careful_until;
};

} // namespace gr::hamnet70::link
