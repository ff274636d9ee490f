// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mesh/endpoint/inbox.h"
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

/// A UMSH node: endpoint and repeater. Packets and the time go in; packets, deliveries, reports
/// and the next deadline come out. Call poll() after every other call and at next_deadline().
class Node
{
public:
    /// \throws std::invalid_argument naming the setting that is wrong.
    Node(const NodeConfig& config, FrameCounterSource frame_counter);
    Node(const Node&) = delete;
    Node& operator=(const Node&) = delete;

    const PublicKey& public_key() const { return d_keyring.identity().public_key(); }

    Result<MessageId> send(Message message, Time now);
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

    /// The decisions that receive() would take.
    Explanation explain(const Packet& packet, const Signal& signal, Time now) const;

private:
    bool is_from_this_node(const Result<Opened>& opened) const;
    std::optional<Reason> check_delivery(const Packet& packet, const Result<Opened>& opened) const;
    void receive_ack(const Packet& ack, const Signal& signal, Time now);
    void forward(Result<Forward> decision, const Signal& signal, Time now);

    Mode d_mode;
    Counters d_counters;
    Keyring d_keyring;
    Routes d_routes;
    Repeater d_repeater;
    TransmitQueue d_queue;
    Outbox d_outbox;
    Inbox d_inbox;
};

} // namespace gr::hamnet70::mesh
