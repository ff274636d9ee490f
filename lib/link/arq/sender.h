// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/arq/rate_control.h"
#include "link/arq/send_window.h"
#include "link/ip/backlog.h"

namespace gr::hamnet70::link {

/// One direction of a Go-Back-N connection, from waiting packets to numbered frames: fitting
/// packets to frames, and repetition.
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

    /// `first_sequence` is 1 where Connection Parameters was frame 0.
    Sender(const Config& config,
           Address peer,
           uint8_t first_sequence,
           Backlog& backlog,
           RateControl& rate_control,
           Counters& counters);

    void send_management(Bytes payload) { d_window.add_management(std::move(payload)); }

    /// Takes the peer's RX sequence number, and says how many frames it confirms. Nothing if it
    /// names one that was never sent.
    std::optional<size_t> acknowledge(uint8_t rx_sequence, Time now);
    Result take_turn(const Turn& turn, Time now);

    /// Counts what it has taken from the backlog as dropped.
    void abandon() { d_window.abandon(); }

    /// Whether frames are out about which the peer has said nothing yet.
    bool awaits_reply() const { return d_window.size() > 0 && d_window[0].in_flight; }
    bool has_unconfirmed_frames() const { return d_window.size() > 0; }
    bool empty() const { return d_window.empty(); }
    size_t packets() const { return d_window.packets(); }

    /// The longest IP packet that any MODCOD carries in one frame.
    size_t safe_mtu() const;

private:
    using Plan = RateControl::Plan;

    size_t frame_bytes(size_t index) const
    {
        return d_framing_bytes + d_window[index].payload.size();
    }
    void rebuild_if_stuck(const Plan& plan, Peer peer, Time now);
    bool add_frame(const Plan& plan, const Turn& turn, Result& result, Time now);
    bool cut_for_plain_peer(const Plan& plan, Result& result, Time now);
    Outgoing transmit(size_t index, const Plan& plan);

    const Config& d_config;
    Counters& d_counters;
    size_t d_framing_bytes;
    Backlog& d_backlog;
    RateControl& d_rate_control;
    SendWindow d_window;
};

} // namespace gr::hamnet70::link
