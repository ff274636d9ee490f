// SPDX-License-Identifier: GPL-3.0-or-later
#include "dmr/routing/router.h"

#include <utility>

namespace gr::hamnet70::dmr {
namespace {

using Kind = StreamEvent::Kind;

/// Beyond this the user who was heard longest ago is forgotten.
constexpr size_t max_users = 200'000;
constexpr uint64_t frames_between_reports = 60;

Stream stream_of(const Frame& frame, const Policy& policy, Address network, Time now)
{
    Stream stream{ .call = frame.call(),
                   .network_call = frame.call(),
                   .network_slot = network.slot,
                   .origin = frame.repeater_id(),
                   .is_data = frame.is_data(),
                   .link_control = link_control_of(frame),
                   .started = now,
                   .last_seen = now };
    stream.network_call.dst = network.dst;
    if (!stream.is_data && !stream.call.is_private)
        stream.network_call.src = policy.source.value_or(stream.call.src);
    return stream;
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

void Router::set_timing(const Timing& timing)
{
    d_timing = timing;
    d_receiving.set_lifetime(timing.stream_timeout);
    d_hanging.set_lifetime(timing.hang_time);
    d_users.set_lifetime(timing.user_lifetime);
}

Peer* Router::find(PeerId id)
{
    const auto found = d_peers.find(id);
    return found == d_peers.end() ? nullptr : &found->second;
}

bool Router::set_peer(PeerId id, const Policy& policy, const std::optional<LinkName>& link)
{
    const size_t of_its_kind = link ? d_links.size() : d_peers.size() - d_links.size();
    if (of_its_kind == max_repeaters && !has_peer(id))
        return false;
    const auto [entry, is_new] = d_peers.try_emplace(id, id, link);
    Peer& peer = entry->second;
    if (is_new && link)
        d_links.push_back(&peer);
    d_subscriptions.remove(peer);
    peer.policy = policy;
    d_subscriptions.add(peer);
    return true;
}

void Router::remove_peer(PeerId id, Time now)
{
    Peer* peer = find(id);
    if (peer == nullptr)
        return;
    for (Slot* slot : peer->slots()) {
        if (slot->received)
            end(*slot, EndReason::disconnected, now);
        if (slot->fed_by != nullptr)
            leave_route(*slot, EndReason::disconnected, now);
        clear_hang(*slot);
    }
    d_subscriptions.remove(*peer);
    std::erase(d_links, peer);
    d_peers.erase(id);
}

std::span<const Delivery> Router::route(PeerId from, const Frame& frame, Time now)
{
    advance(now);
    Peer* peer = find(from);
    Slot* slot = peer != nullptr ? peer->receiving_slot(frame) : nullptr;
    if (slot == nullptr) {
        d_counts[peer == nullptr ? unknown_repeater : contention]++;
        return {};
    }
    if (!d_links.empty() && d_loops.has_been_round(from, frame, now)) {
        d_counts[repeated]++;
        return {};
    }
    const bool goes_on = slot->received && slot->received->is_continued_by(frame, now);
    if (!goes_on && !begin(*slot, frame, now))
        return {};
    Stream& stream = *slot->received;
    stream.add(frame, now);
    d_receiving.touch(slot, now);
    d_loops.note(from, stream, frame, now);
    if (goes_on && !frame.is_terminator())
        admit_latecomers(*slot, now);

    deliver(*slot, frame);
    if (frame.is_terminator())
        end(*slot, EndReason::terminator, now);
    else if (stream.packets % frames_between_reports == 0)
        d_on_event(event_at(Kind::progress, *slot, now));
    return d_deliveries;
}

/// Starts a stream with this frame, if it may.
bool Router::begin(Slot& slot, const Frame& frame, Time now)
{
    const Peer& peer = *slot.peer;
    const std::optional<Address> network = peer.to_network(frame, now);
    const Address keyed{ frame.slot(), frame.call().dst };
    const Stream next = stream_of(frame, peer.policy, network.value_or(keyed), now);
    if (d_loops.is_straggler(peer.id(), frame, now) || d_loops.is_copy(peer.id(), next, now)) {
        d_counts[repeated]++;
        return false;
    }
    if (frame.is_terminator()) {
        d_counts[stray_terminators]++;
        return false;
    }
    const bool is_allowed =
        next.call.is_private ? peer.policy.private_calls : network && peer.policy.allows(*network);
    if (!admit(slot, next, is_allowed, now))
        return false;
    start(slot, next, now);
    return true;
}

/// Whether a new stream may have the slot. Whatever has to give way to it is ended.
bool Router::admit(Slot& slot, const Stream& next, bool is_allowed, Time now)
{
    // A repeater that receives voice cannot send ours, whether we take its call or not.
    if (!next.is_data && !slot.peer->is_link())
        preempt(slot, next, now);
    if (!is_allowed) {
        if (refuse(slot, next, not_allowed, now))
            d_log.inbound_denied(slot.id, next, slot.peer->policy);
        return false;
    }
    if (slot.received) {
        // Data has no terminator.
        const bool replaces_own_data =
            slot.received->is_data && slot.received->call.src == next.call.src;
        if (!replaces_own_data && !slot.received->is_stale(now)) {
            if (refuse(slot, next, contention, now))
                d_log.contention(slot.id, *slot.received, next.call, now);
            return false;
        }
        end(slot, replaces_own_data ? EndReason::replaced : EndReason::fast_terminator, now);
    }
    // Another master has already decided whose turn it is.
    if (!slot.peer->is_link() && !slot.hang_admits(next.call, next.is_data)) {
        if (refuse(slot, next, hang_time, now))
            d_log.during_hang(slot.id, slot.hanging->call, next.call);
        return false;
    }
    preempt(slot, next, now);
    return true;
}

/// Counts the frame, and tells whether it is the first of its call to be refused.
bool Router::refuse(Slot& slot, const Stream& next, Count cause, Time now)
{
    d_counts[cause]++;
    const std::optional<Call> before = std::exchange(slot.refused, next.call);
    const Duration pause = now - std::exchange(slot.refused_at, now);
    const Duration longest_pause = next.is_data ? d_timing.stream_timeout : fast_terminator_gap;
    return before != next.call &&
           !(before && before->has_parties_of(next.call) && pause <= longest_pause);
}

void Router::preempt(Slot& slot, const Stream& next, Time now)
{
    Slot* source = slot.fed_by;
    if (source == nullptr)
        return;
    if (!next.is_data && !source->received->is_data)
        d_log.preempted(slot.id, source->id);
    else if (!source->received->is_data)
        source->latecomers.push_back({ slot.peer->id(), { slot.id.slot, slot.fed_dst } });
    leave_route(slot, EndReason::preempted, now);
}

void Router::start(Slot& slot, const Stream& next, Time now)
{
    if (slot.hanging && !next.is_data) {
        if (slot.hang_admits(next.call, false))
            d_log.during_hang(slot.id, slot.hanging->call, next.call);
        clear_hang(slot);
    }
    slot.received = next;
    const std::optional<NoRoute> no_route = find_targets(slot, now);
    d_counts[streams]++;
    d_log.started(slot.id, next, slot.targets.size(), no_route);
    d_on_event(event_at(Kind::start, slot, now));
    for (const Slot* target : slot.targets)
        d_on_event(event_at(Kind::start, *target, now));

    d_users.touch(next.call.src, now) = { slot.peer->id(), slot.id.slot };
    if (d_users.size() > max_users)
        d_users.pop_oldest();
}

void Router::end(Slot& slot, EndReason reason, Time now)
{
    StreamEvent event = event_at(Kind::end, slot, now);
    event.end_reason = reason;
    d_log.ended(event, now);
    d_on_event(event);
    while (!slot.targets.empty())
        leave_route(*slot.targets.back(), reason, now);
    slot.latecomers.clear();
    d_receiving.erase(&slot);
    if (!slot.received->is_data && !slot.peer->is(LinkKind::openbridge)) {
        slot.hanging = slot.received;
        d_hanging.touch(&slot, now);
    }
    slot.received.reset();
}

void Router::clear_hang(Slot& slot)
{
    if (slot.hanging)
        d_hanging.erase(&slot);
    slot.hanging.reset();
}

/// For the stream that the slot receives, or else for its assumed one.
StreamEvent Router::event_at(Kind kind, const Slot& slot, Time now) const
{
    const bool is_assumed = slot.fed_by != nullptr;
    const Stream& stream = is_assumed ? *slot.fed_by->received : *slot.received;
    Call call = is_assumed ? stream.network_call : stream.call;
    if (is_assumed)
        call.dst = slot.fed_dst;
    const bool has_hang = !stream.is_data && !slot.peer->is(LinkKind::openbridge);
    return { .kind = kind,
             .where = slot.id,
             .stream = stream,
             .call = call,
             .is_assumed = is_assumed,
             .targets = slot.targets.size(),
             .duration = now - stream.started,
             .hang_time = has_hang ? d_timing.hang_time : Duration() };
}

void Router::advance(Time now)
{
    while (const auto silent = d_receiving.pop_expired(now))
        end(*silent->key, EndReason::timeout, now);
    while (const auto expired = d_hanging.pop_expired(now)) {
        Slot& slot = *expired->key;
        const Stream held = *std::exchange(slot.hanging, std::nullopt);
        d_log.hang_completed(slot.id, held.call, now - expired->expires + d_timing.hang_time);
        d_on_event({ Kind::hang_time_expired, slot.id, held, held.call });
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
    return { { "repeaters", d_peers.size() - d_links.size() },
             { "users", d_users.size() },
             { "streams", d_counts[streams] },
             { "forwarded", d_counts[forwarded] },
             { "unknown_repeater", d_counts[unknown_repeater] },
             { "contention", d_counts[contention] },
             { "hang_time", d_counts[hang_time] },
             { "not_allowed", d_counts[not_allowed] },
             { "repeated", d_counts[repeated] },
             { "stray_terminators", d_counts[stray_terminators] } };
}

} // namespace gr::hamnet70::dmr
