// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/time.h"
#include "link/common/counters.h"
#include "link/ip/ip_packet.h"

#include <list>
#include <unordered_map>

namespace gr::hamnet70::link {

/// The packets that wait for one peer: FQ-CoDel (RFC 8290), with Expedited Forwarding in front.
/// When it is full, the longest flow loses its oldest packet.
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

    void push(Bytes packet, const IpHeader& header, Time now);
    /// `target` is the waiting time that CoDel accepts as normal.
    std::optional<Bytes> pop(Time now, Duration target, Class wanted = Class::any);
    /// Whether the packet that pop() gave was all that waited of a flow that had been idle.
    bool popped_a_lone_packet() const { return d_popped_a_lone_packet; }
    void drop_all(Counter cause);

    size_t packets() const { return d_packets; }
    size_t bytes() const { return d_bytes; }
    bool empty() const { return d_packets == 0; }

private:
    struct Waiting {
        Bytes packet;
        Time since;
    };

    /// RFC 8289.
    class Codel
    {
    public:
        bool should_drop(Duration waited, Duration target, Time now);

    private:
        Time d_next_drop = never;
        Time d_last_drop;
        unsigned d_drops = 0;
        bool d_dropping = false;
    };

    struct Flow {
        uint64_t hash = 0;
        std::list<Waiting> packets;
        size_t bytes = 0;
        ptrdiff_t deficit = 0;
        Codel codel;
    };
    using Flows = std::list<Flow>;

    Flows& next_list(Class wanted);
    Bytes take(Flow& flow, std::list<Waiting>::iterator which);
    std::optional<Bytes> take_after_codel(Flow& flow, Time now, Duration target);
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
