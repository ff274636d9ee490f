// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dmr/config/config.h"
#include "dmr/routing/event.h"
#include "dmr/routing/loop_guard.h"
#include "dmr/routing/stream_log.h"
#include "dmr/routing/subscriptions.h"

#include <map>

namespace gr::hamnet70::dmr {

/// A frame as one target needs it, except for the repeater id, which is still the source's.
struct Delivery {
    PeerId to;
    Frame frame;
};

/// Tracks the stream on each slot of each peer, and says where each frame goes.
///
/// A stream's targets are chosen once, at its start. A target's assumed stream is a pointer back to
/// that source. Its hang time blocks nobody, so it needs no state.
class Router
{
public:
    using EventHandler = std::function<void(const StreamEvent&)>;

    Router(const Timing& timing, Log log, EventHandler on_event);

    void set_timing(const Timing& timing);

    /// Adds a repeater or a link, or changes its policy for streams to come. False if there is no
    /// room.
    bool set_peer(PeerId id, const Policy& policy, const std::optional<LinkName>& link = {});
    void remove_peer(PeerId id, Time now);
    bool has_peer(PeerId id) const { return d_peers.contains(id); }
    /// Null for a repeater. There must be such a peer.
    const LinkName* link_of(PeerId id) const { return d_peers.at(id).link(); }

    /// Valid until the next call.
    std::span<const Delivery> route(PeerId from, const Frame& frame, Time now);

    /// Ends the streams, hang times and user entries that are due.
    void advance(Time now);
    Time next_deadline() const;

    std::map<std::string, uint64_t> counters() const;

private:
    /// Where a user was last heard.
    struct User {
        PeerId peer = 0;
        int slot = 1;
    };
    enum Count {
        forwarded,
        streams,
        unknown_repeater,
        contention,
        hang_time,
        not_allowed,
        repeated,
        stray_terminators,
        counts
    };

    Peer* find(PeerId id);

    // Taking a stream in: router.cc
    bool begin(Slot& slot, const Frame& frame, Time now);
    bool admit(Slot& slot, const Stream& next, bool is_allowed, Time now);
    bool refuse(Slot& slot, const Stream& next, Count cause, Time now);
    void preempt(Slot& slot, const Stream& next, Time now);
    void start(Slot& slot, const Stream& next, Time now);
    void end(Slot& slot, EndReason reason, Time now);
    void clear_hang(Slot& slot);
    StreamEvent event_at(StreamEvent::Kind kind, const Slot& slot, Time now) const;

    // Sending it on: router_targets.cc
    std::optional<NoRoute> find_targets(Slot& source, Time now);
    std::optional<NoRoute> find_callee(Slot& source, Time now);
    std::optional<NoRoute> offer(Slot& source, Peer& peer, Address local, Time now);
    void admit_latecomers(Slot& source, Time now);
    void leave_route(Slot& target, EndReason reason, Time now);
    void deliver(const Slot& source, const Frame& frame);

    Timing d_timing;
    StreamLog d_log;
    EventHandler d_on_event;
    std::unordered_map<PeerId, Peer> d_peers;
    std::vector<Peer*> d_links;
    Subscriptions d_subscriptions;
    LoopGuard d_loops;
    AgingMap<Slot*> d_receiving;
    AgingMap<Slot*> d_hanging;
    AgingMap<RadioId, User> d_users;
    std::vector<Delivery> d_deliveries;
    std::array<uint64_t, counts> d_counts{};
};

} // namespace gr::hamnet70::dmr
