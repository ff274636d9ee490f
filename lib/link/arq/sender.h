// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/arq/rate_control.h"
#include "link/arq/send_window.h"
#include "link/ip/fair_queue.h"

namespace gr::hamnet70::link {

/// A frame on its way into a burst.
struct Outgoing {
    Frame frame;
    phy::Modcod modcod = phy::Modcod::qpsk;
};

/// One direction of a connection, from IP packets to numbered frames: queue, adaptation,
/// fitting packets to frames, and repetition.
class Sender
{
public:
    /// What is known about the peer's support for segments.
    enum class Peer : uint8_t { plain, undecided, extended };

    struct Turn {
        RateControl::Conditions conditions;
        Peer peer = Peer::plain;
        size_t max_frames = max_burst_frames;
    };

    struct Result {
        std::vector<Outgoing> frames; ///< with type, TX sequence number and payload
        std::vector<Bytes> icmp_errors;
        bool losses_likely = false;
    };

    Sender(const Config& config, Address peer, Counters& counters);

    void enqueue(Bytes packet, const IpHeader& header, Time now);
    void send_management(Bytes payload) { d_window.add_management(std::move(payload)); }

    /// Takes the peer's RX sequence number. False if that names a frame that was never sent.
    bool acknowledge(uint8_t rx_sequence, Time now);
    Result take_turn(const Turn& turn, Time now);

    /// Counts all that is left as dropped.
    void abandon();

    /// Whether frames are out about which the peer has said nothing yet.
    bool awaits_reply() const { return d_window.size() > 0 && d_window[0].in_flight; }
    bool idle() const { return d_queue.empty() && d_window.empty(); }
    size_t packets() const { return d_queue.packets() + d_window.packets(); }

    /// The longest IP packet that any MODCOD carries in one frame.
    size_t safe_mtu() const;

    RateControl& rate_control() { return d_rate_control; }
    const RateControl& rate_control() const { return d_rate_control; }

private:
    using Plan = RateControl::Plan;

    size_t frame_bytes(size_t index) const
    {
        return d_framing_bytes + d_window[index].payload.size();
    }
    void track_service_gap(Time now);
    void rebuild_if_stuck(const Plan& plan, Peer peer, Time now);
    bool add_frame(const Plan& plan, const Turn& turn, Result& result, Time now);
    bool cut_for_plain_peer(const Plan& plan, Result& result, Time now);
    Outgoing transmit(size_t index, const Plan& plan);

    const Config& d_config;
    Counters& d_counters;
    size_t d_framing_bytes;
    FairQueue d_queue;
    SendWindow d_window;
    RateControl d_rate_control;
    std::optional<Time> d_backlogged_since; ///< our last turn, if it left packets waiting
    Duration d_service_gap{};
};

} // namespace gr::hamnet70::link
