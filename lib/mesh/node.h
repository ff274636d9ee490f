// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mesh/endpoint/inbox.h"
#include "mesh/endpoint/roster.h"
#include "mesh/forwarding/repeater.h"

namespace gr::hamnet70::mesh {

/// What a node makes of a packet, short of acting on it.
struct Explanation {
    /// Also for an encrypted packet in licensed mode, which the node itself would not open.
    Result<Opened> opened;
    /// Why the node would not deliver it, replays aside.
    std::optional<Reason> not_delivered;
    Result<Forward> forward;
};

/// Where a node notes what it must remember across restarts. Without them it keeps nothing.
struct StateSinks {
    RecordSink replay{};
    RecordSink contacts{};
};

/// A UMSH node: endpoint and repeater. Packets and the time go in; packets, deliveries, reports
/// and the next deadline come out. Call poll() after every other call and at next_deadline().
class Node
{
public:
    /// \throws std::invalid_argument naming the setting that is wrong.
    Node(const NodeConfig& config, FrameCounterSource frame_counter, StateSinks sinks = {});
    Node(const Node&) = delete;
    Node& operator=(const Node&) = delete;

    const PublicKey& public_key() const { return d_keyring.identity().public_key(); }

    Result<MessageId> send(Message message, Time now);
    /// The neighbours' answers arrive as deliveries, and the report follows them.
    Result<MessageId> ask_who_is_there(Time now) { return counted(d_outbox.add_roll_call(now)); }
    void receive(ByteView bytes, const Signal& signal, Time now);
    /// Carrier sense. A later call replaces the estimate of an earlier one.
    void set_busy_until(Time end) { d_queue.set_busy_until(end); }

    /// The packet to put on the air now, if any.
    std::optional<Bytes> poll(Time now);
    Time next_deadline() const;

    std::vector<Delivery> take_deliveries() { return d_inbox.take_deliveries(); }
    std::vector<Report> take_reports() { return d_outbox.take_reports(); }
    const Counters& counters() const { return d_counters; }
    const Routes& routes() const { return d_routes; }
    std::vector<HeardStation> stations() const
    {
        return who_was_heard(d_contacts, d_neighbourhood);
    }
    const Contacts& contacts() const { return d_contacts; }
    Contacts& contacts() { return d_contacts; }
    ReplayGuard& replay_guard() { return d_guard; }
    /// Lets the contacts that have been restored name themselves by a hint.
    void learn_contacts();

    /// The decisions that receive() would take.
    Explanation explain(const Packet& packet, const Signal& signal, Time now) const;

private:
    Result<MessageId> counted(Result<MessageId> id);
    bool may_give_up(const Packet& packet, const Path& senders, Time now) const;
    bool is_from_this_node(const Result<Opened>& opened) const;
    std::optional<Reason> check_delivery(const Packet& packet, const Result<Opened>& opened) const;
    void receive_ack(const Packet& ack, const Signal& signal, Time now);
    Path overhear(const Packet& packet, ByteView source, const Signal& signal, Time now);
    void forward(Result<Forward> decision, Path senders, const Signal& signal, Time now);

    Mode d_mode;
    bool d_never_give_up;
    bool d_extensions;
    Counters d_counters;
    Keyring d_keyring;
    Routes d_routes;
    Contacts d_contacts;
    ReplayGuard d_guard;
    Neighbourhood d_neighbourhood;
    Repeater d_repeater;
    TransmitQueue d_queue;
    Outbox d_outbox;
    Responder d_responder;
    Inbox d_inbox;
};

} // namespace gr::hamnet70::mesh
