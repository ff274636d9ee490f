// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dmr/routing/stream.h"

#include <unordered_map>

namespace gr::hamnet70::dmr {

/// A repeater's own id, or a number beyond those for a link.
using PeerId = uint64_t;
inline constexpr PeerId first_link = PeerId{ 1 } << 32;

class Peer;

/// Carries one stream at a time: one that it receives, or an assumed one that we send to it.
struct Slot {
    /// A target that is busy with data, and joins the call when that is over.
    struct Latecomer {
        PeerId peer;
        Address address;
    };

    Peer* peer = nullptr;
    SlotId id;

    std::optional<Stream> received;
    std::vector<Slot*> targets; ///< the route cache of the received stream
    std::vector<Latecomer> latecomers;

    Slot* fed_by = nullptr; ///< the source of the assumed stream
    RadioId fed_dst = 0;    ///< its destination as this slot knows it
    size_t place_in_route = 0;

    std::optional<Stream> hanging; ///< the voice call whose hang time holds the slot

    /// So that a refusal is logged once, not every 60 ms.
    std::optional<Call> refused;
    Time refused_at;

    bool is_idle() const { return !received && fed_by == nullptr; }
    /// Whether the hang time, if there is one, lets the call have the slot.
    bool hang_admits(const Call& call, bool is_data) const;
};

/// A repeater or a link: its slots, and how its addresses stand to the network's.
class Peer
{
public:
    /// Streams that a trunk carries at once, in both directions together.
    static constexpr size_t max_trunk_streams = 1024;

    Peer(PeerId id, std::optional<LinkName> link);
    Peer(const Peer&) = delete;
    Peer& operator=(const Peer&) = delete;

    PeerId id() const { return d_id; }
    bool is_link() const { return d_link.has_value(); }
    const LinkName* link() const { return d_link ? &*d_link : nullptr; }
    bool is(LinkKind kind) const { return d_link && d_link->kind == kind; }
    /// As in HBlink4, this server joins no two other networks, except a trunk's to a master's.
    bool may_send_to(const Peer& target) const;

    /// Nothing if the repeater has used the network's name for a talkgroup that it translates.
    std::optional<Address> to_network(const Frame& frame, Time now) const;
    Address to_local(const Stream& stream) const;
    /// Lets a simplex hotspot's answer go back to the slot that the call came from.
    void note_sent(const Stream& stream, Time now);

    /// A trunk makes a slot for each stream. These are null if it has too many.
    Slot* receiving_slot(const Frame& frame);
    Slot* sending_slot(int number, const Call& call);
    std::vector<Slot*> slots();

    Policy policy{ { Talkgroups::none(), Talkgroups::none() } };

private:
    Slot* trunk_slot(int number, const Call& call, bool is_sending);

    PeerId d_id;
    std::optional<LinkName> d_link;
    std::array<Slot, 2> d_slots;
    std::unordered_map<uint64_t, Slot> d_trunk_slots;
    Address d_last_sent;
    Time d_answer_until = Time::min();
};

} // namespace gr::hamnet70::dmr
