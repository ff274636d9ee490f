// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dmr/common/aging_map.h"
#include "dmr/config/config.h"
#include "dmr/routing/stream_log.h"

#include <map>
#include <unordered_set>

namespace gr::hamnet70::dmr {

inline constexpr size_t max_repeaters = 20'000;

/// Tracks the stream on each slot of each repeater, and says where each frame goes.
///
/// A stream's targets are chosen once, at its start, from an index by talkgroup. A target's assumed
/// stream is a pointer back to that source. Its hang time blocks nobody, so it needs no state.
class Router
{
public:
    using EventHandler = std::function<void(const Event&)>;

    Router(const Timing& timing, Log log, EventHandler on_event);

    /// Adds a repeater, or changes its policy for streams to come. False if there is no room.
    bool set_repeater(RepeaterId id, const Policy& policy);
    void remove_repeater(RepeaterId id, Time now);
    bool has_repeater(RepeaterId id) const { return d_repeaters.contains(id); }

    /// The repeaters to send the frame to; valid until the next call.
    std::span<const RepeaterId> route(const Frame& frame, Time now);

    /// Ends the streams, hang times and user entries that are due.
    void advance(Time now);
    Time next_deadline() const;

    std::map<std::string, uint64_t> counters() const;

private:
    struct Slot {
        SlotId id{};
        std::optional<Stream> received;
        std::vector<Slot*> targets; ///< the route cache of the received stream
        Slot* fed_by = nullptr;     ///< the source of the assumed stream
        size_t place_in_route = 0;
        std::optional<Call> refused; ///< so that a refusal is logged once, not every 60 ms

        bool is_receiving() const { return received && !received->end_reason; }
    };
    struct Repeater {
        Policy policy{ { Talkgroups::none(), Talkgroups::none() } };
        std::array<Slot, 2> slots;
    };
    using Slots = std::unordered_set<Slot*>;
    /// Who carries what on one of the two slots.
    struct Listeners {
        Slots to_all;
        std::unordered_map<RadioId, Slots> by_talkgroup;
    };
    enum Count {
        forwarded,
        streams,
        unknown_repeater,
        contention,
        hang_time,
        not_allowed,
        repeated,
        counts
    };

    void subscribe(Slot& slot, const Talkgroups& before, const Talkgroups& after);
    bool admit(Slot& slot, const Policy& policy, const Frame& frame, Time now);
    bool refuse(Slot& slot, const Call& call, Count cause);
    void start(Slot& slot, const Frame& frame, Time now);
    void find_targets(Slot& source, Time now);
    void offer(Slot& source, Slot& target, Time now);
    void end(Slot& slot, EndReason reason, Time now);
    void leave_route(Slot& target, EndReason reason, Time now);
    void clear(Slot& slot);

    Timing d_timing;
    StreamLog d_log;
    EventHandler d_on_event;
    std::unordered_map<RepeaterId, Repeater> d_repeaters;
    std::array<Listeners, 2> d_listeners;
    AgingMap<Slot*> d_receiving;
    AgingMap<Slot*> d_hanging;
    AgingMap<RadioId, RepeaterId> d_users;
    std::vector<RepeaterId> d_route;
    std::array<uint64_t, counts> d_counts{};
};

} // namespace gr::hamnet70::dmr
