// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/time.h"
#include "link/common/counters.h"
#include "link/ip/ip_packet.h"

#include <list>
#include <unordered_map>

namespace gr::hamnet70::link {

/// The packets that wait for one peer: FQ-CoDel (RFC 8290), with Expedited Forwarding in front.
/// Packets leave in bursts, so CoDel judges what a burst leaves behind, and not how long each
/// waited. When it is full, the longest flow loses its oldest packet.
class FairQueue
{
public:
    enum class Class : uint8_t { any, expedited, ordinary };

    /// With `thin_acks`, a TCP acknowledgement replaces one that it makes redundant. On a
    /// half-duplex link each of them takes airtime from the data.
    FairQueue(size_t max_bytes, bool thin_acks, Counters& counters)
        : d_max_bytes(max_bytes), d_thin_acks(thin_acks), d_counters(counters)
    {
    }

    void push(Bytes packet, const IpHeader& header);
    std::optional<Bytes> pop(Class wanted = Class::any);
    /// Call after each burst. More than `target_bytes` left, shared by the flows, is a standing
    /// queue, and one that does not drain is cut to `limit_bytes` at once. `interval` is the time
    /// that a sender needs to show that it has slowed down.
    void control(size_t target_bytes, size_t limit_bytes, Duration interval, Time now);
    /// Whether the packet that pop() gave was all that waited of a flow that had been idle.
    bool popped_a_lone_packet() const { return d_popped_a_lone_packet; }
    void drop_all(Counter cause);

    size_t packets() const { return d_packets; }
    size_t bytes() const { return d_bytes; }
    bool has(Class wanted) const;
    bool empty() const { return d_packets == 0; }

private:
    struct Waiting {
        Bytes packet;
        bool is_repeat = false; ///< of TCP's
    };

    /// RFC 8289.
    class Codel
    {
    public:
        /// `standing_bytes` is 0 below the target.
        unsigned drops_due(size_t standing_bytes, Duration interval, Time now);

        /// Whether it stands, and the last burst has not made it shorter.
        bool overruns() const { return d_dropping && !d_drains; }

    private:
        Time d_next_drop = never;
        Time d_last_drop;
        unsigned d_drops = 0;
        size_t d_standing_bytes = 0;
        bool d_dropping = false;
        bool d_drains = false;
    };

    struct Flow {
        uint64_t hash = 0;
        std::list<Waiting> packets;
        size_t bytes = 0;
        ptrdiff_t deficit = 0;
        Codel codel;
        std::optional<uint32_t> newest_sequence;
    };
    using Flows = std::list<Flow>;

    Flows& next_list(Class wanted);
    Bytes take(Flow& flow, std::list<Waiting>::iterator which);
    void signal_congestion(Flow& flow, unsigned packets, size_t limit_bytes);
    void drop_from_longest();
    void forget_empty_flows();

    size_t d_max_bytes;
    bool d_thin_acks;
    Counters& d_counters;
    Flows d_expedited;
    Flows d_new;
    Flows d_old;
    std::unordered_map<uint64_t, Flow*> d_by_hash;
    size_t d_packets = 0;
    size_t d_bytes = 0;
    size_t d_expedited_run = 0; ///< bytes by which it is ahead of its share
    bool d_popped_a_lone_packet = false;
};

} // namespace gr::hamnet70::link
