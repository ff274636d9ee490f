// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/arq/reassembler.h"
#include "link/arq/sender.h"
#include "link/common/status.h"
#include "link/wire/extension.h"

namespace gr::hamnet70::link {

/// What the receiver tells about a frame.
struct Signal {
    phy::Modcod modcod = phy::Modcod::qpsk;
    std::optional<double> esn0_db;
};

/// The part of a connection that is the same at both ends: Go-Back-N in both directions,
/// reports, and closing in order. Whose turn it is, is the owner's business.
class Connection
{
public:
    struct Received {
        bool accepted = false; ///< it was the numbered frame that we expected
        std::optional<Bytes> packet;
    };

    struct Turn {
        Duration turnarounds;      ///< ours and the peer's
        bool voice_nearby = false; ///< on another connection
        size_t max_frames = max_burst_frames;
    };

    /// `extensions_offered` says that the digipeater announces them in Connection Parameters.
    Connection(
        const Config& config, Address peer, bool extensions_offered, Counters& totals, Time now);
    Connection(const Connection&) = delete;
    Connection& operator=(const Connection&) = delete;
    /// Counts the packets that are left as dropped.
    ~Connection() { d_sender.abandon(); }

    void enqueue(Bytes packet, const IpHeader& header, Time now);
    void send_management(Bytes payload) { d_sender.send_management(std::move(payload)); }

    /// Any frame from the peer, even to another station, tells its signal.
    void hear(const Frame& frame, const Signal& signal, Time now);
    /// A frame with sequence numbers, or a report.
    Received receive(const Frame& frame, Time now);

    /// The frames of our turn, at least one, without TX request.
    Sender::Result take_turn(const Turn& turn, Time now);
    /// A frame that only carries the RX sequence number.
    Frame empty_frame() const;

    /// What is queued gets a short while; then comes the Disconnect or Disconnect Request.
    void close(Time now);
    bool closing() const { return d_flush_until != never; }
    bool farewell_sent() const { return d_farewell_sent; }

    Address peer() const { return d_peer; }
    bool extended() const { return d_extended; }
    bool wants_turn() const { return !d_sender.idle() || (closing() && !d_farewell_sent); }
    /// The peer keeps acknowledging frames that we never sent.
    bool out_of_step() const;
    Time voice_until() const { return d_voice_until; }
    Time last_heard() const { return d_last_heard; }
    Time last_data() const { return d_last_data; }
    size_t queued_packets() const { return d_sender.packets(); }
    Counters& counters() { return d_counters; }

    PeerStatus status(Time now) const;

private:
    /// An exponential average of a byte counter's growth.
    class RateMeter
    {
    public:
        void update(uint64_t total_bytes, Time now);
        double bit_rate(Time now) const;

    private:
        uint64_t d_total_bytes = 0;
        double d_bit_rate = 0;
        Time d_updated;
    };

    void receive_report(const Frame& frame);
    std::optional<Bytes> receive_data(const Frame& frame, Time now);
    void note_packet(const IpHeader& header, Time now);
    std::optional<Report> due_report(bool voice, Time now);
    void say_farewell_when_flushed(Time now);
    Sender::Peer peer_kind() const;
    RateControl::Conditions conditions(Duration turnarounds, bool voice) const;

    const Config& d_config;
    Address d_peer;
    Counters d_counters;
    Sender d_sender;
    Reassembler d_reassembler;
    uint8_t d_expected = 0;
    unsigned d_impossible_acks = 0;
    unsigned d_frames_heard = 0;

    bool d_extensions_offered;
    bool d_extended;
    std::optional<Report> d_their_report;
    Report d_our_report;
    Time d_our_report_sent;
    bool d_report_wanted = false;

    Time d_opened;
    Time d_last_heard;
    Time d_last_data;
    Time d_voice_until;
    Time d_flush_until = never;
    bool d_farewell_sent = false;

    std::optional<double> d_esn0_db;
    std::optional<phy::Modcod> d_rx_modcod;
    RateControl::Conditions d_last_conditions;
    RateMeter d_rx_rate;
    RateMeter d_tx_rate;
};

} // namespace gr::hamnet70::link
