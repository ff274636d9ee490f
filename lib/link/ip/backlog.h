// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/common/config.h"
#include "link/ip/fair_queue.h"

#include <cmath>

namespace gr::hamnet70::link {

/// The queue for one peer, with CoDel fitted to how often that peer has a turn.
class Backlog : private FairQueue
{
public:
    Backlog(const Config& config, Counters& counters)
        : FairQueue(config.queue_bytes, config.thin_acks, counters)
    {
    }

    using FairQueue::bytes;
    using FairQueue::Class;
    using FairQueue::drop_all;
    using FairQueue::empty;
    using FairQueue::has;
    using FairQueue::packets;
    using FairQueue::pop;
    using FairQueue::popped_a_lone_packet;
    using FairQueue::push;

    void begin_turn(Time now)
    {
        d_bytes_before_turn = bytes();
        if (!d_left_waiting)
            return;
        const double gap_s = std::min(to_seconds(now - *d_left_waiting), longest_gap_s);
        const double weight = d_gap_s > 0 ? 0.25 : 1;
        d_gap_s = std::lerp(d_gap_s, gap_s, weight);
        d_bytes_per_turn =
            std::lerp(d_bytes_per_turn, static_cast<double>(d_last_turn_bytes), weight);
    }

    void end_turn(Time now)
    {
        d_left_waiting = empty() ? std::nullopt : std::optional(now);
        d_last_turn_bytes = d_bytes_before_turn - bytes();
        const double turns =
            d_gap_s > 0 ? std::max(target_s / d_gap_s, target_turns) : target_turns;
        const double per_turn =
            d_gap_s > 0 ? d_bytes_per_turn : static_cast<double>(d_last_turn_bytes);
        // A burst that was cut short says nothing about the sender.
        const double shortfall = std::max(per_turn - static_cast<double>(d_last_turn_bytes), 0.0);
        control(static_cast<size_t>(turns * per_turn + shortfall),
                static_cast<size_t>(limit_in_targets * turns * per_turn + shortfall),
                seconds(std::max(least_interval_s, interval_turns * d_gap_s)), now);
    }

private:
    /// TCP has one burst on the air and the next waiting, so anything that a burst leaves behind is
    /// more than the link needs. This much leaves room for a window that has just been cut.
    static constexpr double target_s = 0.08;
    static constexpr double target_turns = 0.3;
    static constexpr double limit_in_targets = 2.5;
    /// A drop takes two turns to reach the sender, and as long again to show.
    static constexpr double interval_turns = 4;
    static constexpr double least_interval_s = 1.2;
    static constexpr double longest_gap_s = 10;

    std::optional<Time> d_left_waiting; ///< our last turn, if it left packets here
    size_t d_bytes_before_turn = 0;
    size_t d_last_turn_bytes = 0;
    // Of such turns.
    double d_gap_s = 0;
    double d_bytes_per_turn = 0;
};

} // namespace gr::hamnet70::link
