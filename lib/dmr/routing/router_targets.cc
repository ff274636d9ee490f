// SPDX-License-Identifier: GPL-3.0-or-later
#include "dmr/routing/router.h"

#include <utility>

namespace gr::hamnet70::dmr {
namespace {

using enum NoRoute::Cause;

/// Why a stream that holds a slot should end for a new one that wants the slot, if it should.
std::optional<EndReason> gives_way(const Stream& holder, const Stream& next, Time now)
{
    const HangRule rule = hang_rule(holder.network_call, next.network_call);
    // Data has no terminator, and its acknowledgement cannot wait.
    if (holder.is_data && rule == HangRule::answering)
        return EndReason::replaced;
    // A silent voice stream may only be held up on the way, so it keeps its slots from strangers.
    if (holder.is_stale(now) && (holder.is_data || (!next.is_data && rule != HangRule::hijacking)))
        return EndReason::fast_terminator;
    return std::nullopt;
}

} // namespace

/// Tells why a private call has no target.
std::optional<NoRoute> Router::find_targets(Slot& source, Time now)
{
    const Stream& stream = *source.received;
    if (stream.call.is_private)
        return find_callee(source, now);
    d_subscriptions.for_each_carrying({ stream.network_slot, stream.network_call.dst },
                                      [&](Peer& peer) {
                                          if (source.peer->may_send_to(peer))
                                              offer(source, peer, peer.to_local(stream), now);
                                      });
    return std::nullopt;
}

std::optional<NoRoute> Router::find_callee(Slot& source, Time now)
{
    const Stream& stream = *source.received;
    const User* user = d_users.find(stream.call.dst);
    Peer* peer = user != nullptr ? find(user->peer) : nullptr;
    NoRoute no_route{ user == nullptr ? unknown_user : logged_out };
    if (peer != nullptr) {
        Address local = peer->to_local(stream);
        // The slot of a simplex hotspot says nothing of where its callee listens.
        if (source.peer->policy.has_slots == Slots::simplex)
            local.slot = user->slot;
        if (source.peer->may_send_to(*peer) && peer->policy.private_calls)
            return offer(source, *peer, local, now);
        no_route = { peer == source.peer               ? same_peer
                     : source.peer->may_send_to(*peer) ? switched_off
                                                       : other_network,
                     peer->slots().front()->id };
        if (!peer->is_link())
            return no_route;
    }
    // Another master may know the user.
    for (Peer* link : d_links)
        if (link->policy.private_calls && source.peer->may_send_to(*link))
            if (const auto refusal = offer(source, *link, link->to_local(stream), now))
                no_route = *refusal;
    return source.targets.empty() ? std::optional(no_route) : std::nullopt;
}

/// Makes a slot of the peer a target, or tells why not.
std::optional<NoRoute> Router::offer(Slot& source, Peer& peer, Address local, Time now)
{
    const Stream& stream = *source.received;
    Call call = stream.network_call;
    call.dst = local.dst;
    Slot* found = peer.sending_slot(local.slot, call);
    if (found == nullptr)
        return NoRoute{ busy, peer.slots().front()->id };
    Slot& target = *found;

    Slot& holder = target.fed_by != nullptr ? *target.fed_by : target;
    if (holder.received) {
        if (const auto reason = gives_way(*holder.received, stream, now)) {
            end(holder, *reason, now);
        } else {
            if (holder.received->is_data && !stream.is_data)
                source.latecomers.push_back({ peer.id(), local });
            return NoRoute{ busy, target.id, holder.received->network_call };
        }
    }
    if (!target.hang_admits(call, stream.is_data))
        return NoRoute{ held, target.id, target.hanging->call };
    if (!stream.is_data)
        clear_hang(target);
    target.fed_by = &source;
    target.fed_dst = local.dst;
    target.place_in_route = source.targets.size();
    source.targets.push_back(&target);
    source.received->is_in_transit |= source.peer->is_link() && peer.is_link();
    d_log.assumed(target.id, call);
    return std::nullopt;
}

/// Radios send their position as the user lets go of the key, which is when the answer starts.
void Router::admit_latecomers(Slot& source, Time now)
{
    for (const auto& [id, local] : std::exchange(source.latecomers, {}))
        if (Peer* peer = find(id); peer != nullptr && !offer(source, *peer, local, now))
            d_on_event(event_at(StreamEvent::Kind::start, *source.targets.back(), now));
}

void Router::leave_route(Slot& target, EndReason reason, Time now)
{
    StreamEvent event = event_at(StreamEvent::Kind::end, target, now);
    event.end_reason = reason;
    Slot& source = *std::exchange(target.fed_by, nullptr);
    Slot* last = source.targets.back();
    source.targets[target.place_in_route] = last;
    last->place_in_route = target.place_in_route;
    source.targets.pop_back();
    target.peer->note_sent(*source.received, now);
    d_on_event(event);
}

void Router::deliver(const Slot& source, const Frame& frame)
{
    const Stream& stream = *source.received;
    d_deliveries.clear();
    for (const Slot* target : source.targets) {
        d_deliveries.push_back({ target->peer->id(), frame });
        Frame& copy = d_deliveries.back().frame;
        copy.set_slot(target->id.slot);
        // HBlink4 would take a repeated header's new stream id for a rival call.
        if (target->peer->is_link() && !stream.is_data)
            copy.set_stream_id(stream.call.stream_id);
        if (target->fed_dst != stream.call.dst || stream.network_call.src != stream.call.src)
            readdress(copy, stream.link_control, stream.network_call.src, target->fed_dst,
                      stream.asides.current());
    }
    d_counts[forwarded] += d_deliveries.size();
}

} // namespace gr::hamnet70::dmr
