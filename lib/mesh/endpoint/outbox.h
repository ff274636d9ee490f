// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mesh/common/message.h"
#include "mesh/endpoint/keyring.h"
#include "mesh/endpoint/routes.h"
#include "mesh/forwarding/transmit_queue.h"

#include <list>

namespace gr::hamnet70::mesh {

/// Our own messages, from Node::send() to their report.
///
/// Each destination and channel has one message under way at a time. That keeps them in order
/// and inside the receiver's replay window, and a burst of floods from colliding with itself.
class Outbox
{
public:
    static constexpr size_t capacity = 64;

    Outbox(const NodeConfig& config,
           FrameCounterSource frame_counter,
           const Keyring& keyring,
           Routes& routes,
           TransmitQueue& queue,
           Counters& counters);

    /// Messages that the node sends on its own account are not `reported`.
    Result<MessageId> add(Message message, bool reported, Time now);

    /// False if the ack is for none of our messages.
    bool handle_ack(const Packet& ack, const Signal& signal, Time now);
    /// The Ack MIC options of a packet that is proven to come from `sender`.
    void handle_ack_options(const Packet& packet, const PublicKey& sender, Time now);

    /// Acts on the queue's results and on timeouts, and starts the messages whose turn it is.
    void poll(Time now);
    Time next_deadline() const;
    std::vector<Report> take_reports() { return std::exchange(d_reports, {}); }

private:
    struct Entry {
        MessageId id = 0;
        Message message{};
        bool reported = true;
        Time accepted{};
        Packet packet{};
        PacketKeys keys{};
        bool under_way = false;
        Bytes ack_trailer{};
        unsigned repeaters = 0;
        Time ack_deadline = never;
    };
    using Position = std::list<Entry>::iterator;

    Result<Packet> compose(const Message& message) const;
    bool must_wait(Position entry) const;
    void start(Position entry, Time now);
    void enqueue(Position entry, const Route& route, Time now);
    void handle_result(Position entry, std::optional<Reason> failure, Time now);
    void retry_by_flood_or_fail(Position entry, Time now);
    void acknowledge(Position entry, Time now);
    void fail(Position entry, Reason reason, Time now);
    void finish(Position entry, Report report, Time now);

    Mode d_mode;
    Bytes d_callsign;
    Timing d_timing;
    FrameCounterSource d_frame_counter;
    const Keyring& d_keyring;
    Routes& d_routes;
    TransmitQueue& d_queue;
    Counters& d_counters;
    MessageId d_last_id = 0;
    std::list<Entry> d_entries;
    std::vector<Report> d_reports;
};

} // namespace gr::hamnet70::mesh
