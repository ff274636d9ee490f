// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/common/config.h"
#include "link/ip/fair_queue.h"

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
    using FairQueue::packets;
    using FairQueue::popped_a_lone_packet;
    using FairQueue::push;

    void begin_turn(Time now)
    {
        const Duration gap = std::min(now - d_left_waiting.value_or(now), seconds(10));
        d_service_gap += (gap - d_service_gap) / 4;
    }

    std::optional<Bytes> pop(Time now, Class wanted = Class::any)
    {
        // Packets leave in bursts, so waiting for the next turn is not yet a standing queue.
        return FairQueue::pop(now, std::max(seconds(0.6), 3 * d_service_gap / 2), wanted);
    }

    void end_turn(Time now) { d_left_waiting = empty() ? std::nullopt : std::optional(now); }

private:
    std::optional<Time> d_left_waiting; ///< our last turn, if it left packets here
    Duration d_service_gap{};
};

} // namespace gr::hamnet70::link
