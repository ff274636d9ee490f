// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mesh/endpoint/outbox.h"

namespace gr::hamnet70::mesh {

/// A packet for this node, and how it came.
struct Arrival {
    const Packet& packet;
    const Opened& opened;
    Signal signal;
    Time now;
};

/// What a node sends because a packet calls for it: acks, echoes, its identity, and challenges.
class Responder
{
public:
    Responder(const NodeConfig& config,
              Routes& routes,
              Outbox& outbox,
              TransmitQueue& queue,
              Counters& counters);

    /// False for another copy of an attempt that has had its ack.
    bool owes_ack(const Packet& packet, Time now) const;
    void acknowledge(const Arrival& arrival);

    void answer_echo(const Arrival& arrival, ByteView data);
    void answer_identity_request(const Arrival& arrival, const IdentityRequest& request);
    void send_challenge(const Arrival& arrival, const CounterChallenge& challenge);

private:
    void queue_ack(Packet ack, const Route& route, const Arrival& arrival);
    /// To the sender, by the way that the packet came unless that is in doubt.
    Carriage carriage_back(const Arrival& arrival) const;
    void reply(const Arrival& arrival, Bytes payload, const Carriage& carriage);
    Time spread_out(Time now);

    NodeIdentity d_identity;
    bool d_extensions;
    Timing d_timing;
    Random d_random;
    Routes& d_routes;
    Outbox& d_outbox;
    TransmitQueue& d_queue;
    Counters& d_counters;
    DuplicateCache d_just_acknowledged;
    DuplicateCache d_acknowledged;
};

} // namespace gr::hamnet70::mesh
