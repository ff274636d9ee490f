// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mesh/endpoint/outbox.h"
#include "mesh/security/replay_window.h"

namespace gr::hamnet70::mesh {

/// What becomes of a packet once it is opened: replay detection, route learning, the ack, and
/// at most one delivery.
class Inbox
{
public:
    static constexpr size_t max_replay_windows = 1024;

    Inbox(const NodeConfig& config,
          Keyring& keyring,
          Routes& routes,
          Outbox& outbox,
          TransmitQueue& queue,
          Counters& counters);

    /// Gives the reason if the packet is not accepted as new.
    std::optional<Reason>
    accept(const Packet& packet, const Opened& opened, const Signal& signal, Time now);

    std::vector<Delivery> take_deliveries() { return std::exchange(d_deliveries, {}); }

private:
    /// One sender's traffic under one key.
    struct Stream {
        ReplayWindow window;
        Bytes challenge; ///< The echo request that we sent to learn the sender's counter.
        Time next_challenge = Time::min();
    };

    /// By sender and channel.
    using Streams = RecentMap<std::pair<Bytes, std::optional<size_t>>, Stream>;

    ReplayWindow::Verdict check_replay(const Packet& packet, const Opened& opened, Time now);
    void challenge(Stream& stream, const Opened& opened, Time now);
    void send_command(const Opened& request, Bytes payload, Time now);
    void learn_sender(const Packet& packet, const Opened& opened, const Signal& signal, Time now);
    void acknowledge(const Packet& packet, const Opened& opened, Time now);
    void deliver(const Packet& packet, const Opened& opened, const Signal& signal);

    Mode d_mode;
    Bytes d_callsign;
    Timing d_timing;
    Random d_random;
    Keyring& d_keyring;
    Routes& d_routes;
    Outbox& d_outbox;
    TransmitQueue& d_queue;
    Counters& d_counters;
    // Apart, so that sources made up on an open channel cannot push out a peer's window.
    Streams d_unicast_streams{ max_replay_windows };
    Streams d_multicast_streams{ max_replay_windows };
    DuplicateCache d_seen_broadcasts;
    DuplicateCache d_recently_acknowledged;
    std::vector<Delivery> d_deliveries;
};

} // namespace gr::hamnet70::mesh
