// SPDX-License-Identifier: GPL-3.0-or-later
#include "dmr/routing/router.h"

#include <utility>

namespace gr::hamnet70::dmr {
namespace {

/// Three missed frames: a stream this quiet has lost its terminator.
constexpr Duration fast_terminator_gap = seconds(0.2);
/// Beyond this the user who was heard longest ago is forgotten.
constexpr size_t max_users = 200'000;

bool is_stale(const Stream& stream, Time now)
{
    return now - stream.last_seen > fast_terminator_gap;
}

} // namespace

Router::Router(const Timing& timing, Log log, EventHandler on_event)
    : d_timing(timing),
      d_log(std::move(log)),
      d_on_event(std::move(on_event)),
      d_receiving(timing.stream_timeout),
      d_hanging(timing.hang_time),
      d_users(timing.user_lifetime)
{
}

bool Router::set_repeater(RepeaterId id, const Policy& policy)
{
    if (d_repeaters.size() == max_repeaters && !has_repeater(id))
        return false;
    Repeater& repeater = d_repeaters[id];
    for (int i = 0; i < 2; i++) {
        repeater.slots[i].id = { id, i + 1 };
        subscribe(repeater.slots[i], repeater.policy.slots[i], policy.slots[i]);
    }
    repeater.policy = policy;
    return true;
}

void Router::remove_repeater(RepeaterId id, Time now)
{
    const auto found = d_repeaters.find(id);
    if (found == d_repeaters.end())
        return;
    for (Slot& slot : found->second.slots) {
        if (slot.is_receiving())
            end(slot, EndReason::disconnected, now);
        if (slot.fed_by != nullptr)
            leave_route(slot, EndReason::disconnected, now);
        clear(slot);
        subscribe(slot, found->second.policy.slots[slot.id.slot - 1], Talkgroups::none());
    }
    d_repeaters.erase(found);
}

void Router::subscribe(Slot& slot, const Talkgroups& before, const Talkgroups& after)
{
    Listeners& listeners = d_listeners[slot.id.slot - 1];
    listeners.to_all.erase(&slot);
    for (const RadioId group : before.listed()) {
        const auto found = listeners.by_talkgroup.find(group);
        found->second.erase(&slot);
        if (found->second.empty())
            listeners.by_talkgroup.erase(found);
    }
    if (after.allows_all())
        listeners.to_all.insert(&slot);
    for (const RadioId group : after.listed())
        listeners.by_talkgroup[group].insert(&slot);
}

std::span<const RepeaterId> Router::route(const Frame& frame, Time now)
{
    advance(now);
    const auto repeater = d_repeaters.find(frame.repeater_id());
    if (repeater == d_repeaters.end()) {
        d_counts[unknown_repeater]++;
        return {};
    }
    Slot& slot = repeater->second.slots[frame.slot() - 1];
    if (!slot.is_receiving() || slot.received->call != frame.call()) {
        if (!admit(slot, repeater->second.policy, frame, now))
            return {};
        start(slot, frame, now);
    }
    slot.received->last_seen = now;
    slot.received->packets++;
    d_receiving.touch(&slot, now);

    d_route.clear();
    for (const Slot* target : slot.targets)
        d_route.push_back(target->id.repeater_id);
    d_counts[forwarded] += d_route.size();
    if (frame.is_terminator())
        end(slot, EndReason::terminator, now);
    return d_route;
}

/// Whether a new stream may have the slot. Whatever has to give way to it is ended.
bool Router::admit(Slot& slot, const Policy& policy, const Frame& frame, Time now)
{
    const Call call = frame.call();
    // Our own stream coming back through a bridge, or stragglers behind a terminator.
    const bool is_echo = slot.fed_by != nullptr && slot.fed_by->received->call == call;
    const bool is_late = slot.received && slot.received->call == call &&
                         slot.received->end_reason == EndReason::terminator &&
                         now - slot.received->ended < d_timing.stream_timeout &&
                         !frame.is_voice_header();
    if (is_echo || is_late) {
        d_counts[repeated]++;
        return false;
    }
    if (slot.fed_by != nullptr) {
        d_log.preempted(slot.id, slot.fed_by->id);
        leave_route(slot, EndReason::preempted, now);
    }
    if (slot.is_receiving()) {
        // Each CSBK and data header comes with a new stream id, and none with a terminator.
        const bool replaces_own_data =
            slot.received->is_data && slot.received->call.src == call.src;
        if (!replaces_own_data && !is_stale(*slot.received, now)) {
            if (refuse(slot, call, contention))
                d_log.contention(slot.id, *slot.received, call, now);
            return false;
        }
        end(slot, replaces_own_data ? EndReason::replaced : EndReason::fast_terminator, now);
    }
    if (slot.received && hang_rule(slot.received->call, call) == HangRule::hijacking) {
        if (refuse(slot, call, hang_time))
            d_log.during_hang(slot.id, slot.received->call, call);
        return false;
    }
    const Talkgroups& allowed = policy.slots[slot.id.slot - 1];
    if (call.is_private ? !policy.private_calls : !allowed.allows(call.dst)) {
        if (refuse(slot, call, not_allowed))
            d_log.inbound_denied(slot.id, call, allowed);
        return false;
    }
    return true;
}

/// Counts the frame, and tells whether it is the first of its call to be refused.
bool Router::refuse(Slot& slot, const Call& call, Count cause)
{
    d_counts[cause]++;
    return std::exchange(slot.refused, call) != call;
}

void Router::start(Slot& slot, const Frame& frame, Time now)
{
    const Call call = frame.call();
    if (slot.received)
        d_log.during_hang(slot.id, slot.received->call, call);
    clear(slot);
    slot.received = { .call = call,
                      .is_data = frame.is_data(),
                      .link_control = link_control_of(frame),
                      .started = now };
    find_targets(slot, now);
    d_counts[streams]++;
    d_log.started(slot.id, call, slot.targets.size());
    if (call.is_private && slot.targets.empty())
        d_log.no_private_route(slot.id, call);
    d_on_event(stream_start_event(slot.id, *slot.received, slot.targets.size()));

    d_users.touch(call.src, now) = slot.id.repeater_id;
    if (d_users.size() > max_users)
        d_users.pop_oldest();
}

void Router::find_targets(Slot& source, Time now)
{
    const Call& call = source.received->call;
    const int index = source.id.slot - 1;
    if (call.is_private) {
        const RepeaterId* last_heard = d_users.find(call.dst);
        const auto repeater =
            last_heard != nullptr ? d_repeaters.find(*last_heard) : d_repeaters.end();
        if (repeater != d_repeaters.end() && repeater->second.policy.private_calls)
            offer(source, repeater->second.slots[index], now);
        return;
    }
    const Listeners& listeners = d_listeners[index];
    for (Slot* target : listeners.to_all)
        offer(source, *target, now);
    if (const auto listed = listeners.by_talkgroup.find(call.dst);
        listed != listeners.by_talkgroup.end())
        for (Slot* target : listed->second)
            offer(source, *target, now);
}

void Router::offer(Slot& source, Slot& target, Time now)
{
    if (&target == &source)
        return;
    // Data has no terminator, and its acknowledgement cannot wait for the timeout.
    Slot& occupant = target.fed_by != nullptr ? *target.fed_by : target;
    if (occupant.is_receiving() && occupant.received->is_data && is_stale(*occupant.received, now))
        end(occupant, EndReason::fast_terminator, now);

    const Call& call = source.received->call;
    if (target.fed_by != nullptr || target.is_receiving() ||
        (target.received && hang_rule(target.received->call, call) == HangRule::hijacking))
        return;
    clear(target);
    target.fed_by = &source;
    target.place_in_route = source.targets.size();
    source.targets.push_back(&target);
    d_log.assumed(target.id, call);
}

void Router::end(Slot& slot, EndReason reason, Time now)
{
    Stream& stream = *slot.received;
    stream.end_reason = reason;
    stream.ended = now;
    d_receiving.erase(&slot);
    d_hanging.touch(&slot, now);
    d_log.ended(slot.id, stream, d_timing.hang_time);
    d_on_event(stream_end_event(slot.id, stream, reason, now, d_timing.hang_time, false));
    while (!slot.targets.empty())
        leave_route(*slot.targets.back(), reason, now);
}

void Router::leave_route(Slot& target, EndReason reason, Time now)
{
    Slot& source = *std::exchange(target.fed_by, nullptr);
    Slot* last = source.targets.back();
    source.targets[target.place_in_route] = last;
    last->place_in_route = target.place_in_route;
    source.targets.pop_back();
    d_on_event(
        stream_end_event(target.id, *source.received, reason, now, d_timing.hang_time, true));
}

/// Forgets a stream that has ended.
void Router::clear(Slot& slot)
{
    d_hanging.erase(&slot);
    slot.received.reset();
}

void Router::advance(Time now)
{
    while (const auto silent = d_receiving.pop_expired(now))
        end(*silent->key, EndReason::timeout, now);
    while (const auto expired = d_hanging.pop_expired(now)) {
        Slot& slot = *expired->key;
        d_log.hang_completed(slot.id, *slot.received, now);
        clear(slot);
        d_on_event(hang_time_expired_event(slot.id));
    }
    while (d_users.next_expiry() <= now)
        d_users.pop_oldest();
}

Time Router::next_deadline() const
{
    return std::min({ d_receiving.next_expiry(), d_hanging.next_expiry(), d_users.next_expiry() });
}

std::map<std::string, uint64_t> Router::counters() const
{
    return { { "repeaters", d_repeaters.size() },
             { "users", d_users.size() },
             { "streams", d_counts[streams] },
             { "forwarded", d_counts[forwarded] },
             { "unknown_repeater", d_counts[unknown_repeater] },
             { "contention", d_counts[contention] },
             { "hang_time", d_counts[hang_time] },
             { "not_allowed", d_counts[not_allowed] },
             { "repeated", d_counts[repeated] } };
}

} // namespace gr::hamnet70::dmr
