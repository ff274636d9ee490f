// SPDX-License-Identifier: GPL-3.0-or-later
#include "dmr/routing/peer.h"

namespace gr::hamnet70::dmr {

bool Slot::hang_admits(const Call& call, bool is_data) const
{
    // Data for the user who holds the slot may be the acknowledgement of a message.
    return !hanging || hang_rule(hanging->call, call) != HangRule::hijacking ||
           (is_data && call.is_private && call.dst == hanging->call.src);
}

Peer::Peer(PeerId id, std::optional<LinkName> link) : d_id(id), d_link(std::move(link))
{
    for (int i = 0; i < 2; i++) {
        d_slots[i].peer = this;
        d_slots[i].id = d_link ? SlotId{ d_link->id, i + 1, &*d_link }
                               : SlotId{ static_cast<RepeaterId>(id), i + 1 };
    }
}

bool Peer::may_send_to(const Peer& target) const
{
    return &target != this && (!is_link() || !target.is_link() ||
                               (is(LinkKind::openbridge) && target.is(LinkKind::outbound)));
}

std::optional<Address> Peer::to_network(const Frame& frame, Time now) const
{
    const Call call = frame.call();
    const Address local{ frame.slot(), call.dst };
    if (call.is_private)
        return local;
    const Translation& translation = policy.translation;
    if (const auto network = translation.to_network(local))
        return network;
    if (policy.has_slots == Slots::simplex) {
        const Address other{ 3 - local.slot, local.dst };
        if (const auto network = translation.to_network(other))
            return network;
        const bool answers = other == d_last_sent && now < d_answer_until;
        if ((answers || !policy.allows(local)) && policy.allows(other) &&
            !translation.to_local(other))
            return other;
    }
    return translation.to_local(local) ? std::nullopt : std::optional(local);
}

Address Peer::to_local(const Stream& stream) const
{
    Address address{ stream.network_slot, stream.network_call.dst };
    if (!stream.call.is_private)
        address = policy.translation.to_local(address).value_or(address);
    else if (policy.has_slots == Slots::only_first || policy.has_slots == Slots::only_second)
        address.slot = static_cast<int>(policy.has_slots);
    if (policy.has_slots == Slots::simplex)
        address.slot = 2;
    return address;
}

void Peer::note_sent(const Stream& stream, Time now)
{
    if (stream.is_data || stream.call.is_private)
        return;
    d_last_sent = { stream.network_slot, stream.network_call.dst };
    d_answer_until = now + seconds(30);
}

Slot* Peer::receiving_slot(const Frame& frame)
{
    if (is(LinkKind::openbridge))
        return trunk_slot(frame.slot(), frame.call(), false);
    return &d_slots[policy.has_slots == Slots::simplex ? 1 : frame.slot() - 1];
}

Slot* Peer::sending_slot(int number, const Call& call)
{
    return is(LinkKind::openbridge) ? trunk_slot(number, call, true) : &d_slots[number - 1];
}

Slot* Peer::trunk_slot(int number, const Call& call, bool is_sending)
{
    const uint64_t key = (is_sending ? uint64_t{ 1 } << 63 : 0) |
                         static_cast<uint64_t>(number) << 48 | uint64_t{ call.src } << 24 |
                         call.dst;
    if (d_trunk_slots.size() == max_trunk_streams && !d_trunk_slots.contains(key) &&
        std::erase_if(d_trunk_slots, [](const auto& entry) { return entry.second.is_idle(); }) == 0)
        return nullptr;
    Slot& slot = d_trunk_slots[key];
    slot.peer = this;
    slot.id = d_slots[number - 1].id;
    return &slot;
}

std::vector<Slot*> Peer::slots()
{
    std::vector<Slot*> all;
    for (Slot& slot : d_slots)
        all.push_back(&slot);
    for (auto& [key, slot] : d_trunk_slots)
        all.push_back(&slot);
    return all;
}

} // namespace gr::hamnet70::dmr
