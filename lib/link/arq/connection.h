// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/arq/rate_control.h"
#include "link/common/status.h"
#include "link/ip/backlog.h"

namespace gr::hamnet70::link {

/// The part of a connection that is the same at both ends and for either way of repeating: the
/// queue, the signal, and closing in order. Whose turn it is, is the owner's business.
class Connection
{
public:
    struct Received {
        /// False for a frame of an earlier connection, or one that comes too late.
        bool belongs = true;
        std::vector<Bytes> packets;
        bool farewell = false;           ///< a Disconnect or a Disconnect Request, in its place
        std::optional<Duration> turn_in; ///< the peer's turn ends in this time
        bool offer_only = false;         ///< that turn needs no answer if we have nothing to say
    };

    struct Turn {
        Duration turnarounds;      ///< ours and the peer's
        bool voice_nearby = false; ///< on another connection
        size_t frames_before = 0;  ///< in the same burst
    };

    struct Sent {
        std::vector<Outgoing> frames; ///< at least one, without TX request
        std::vector<Bytes> icmp_errors;
        bool has_data = false;
    };

    Connection(const Connection&) = delete;
    Connection& operator=(const Connection&) = delete;
    /// Counts the packets that are left as dropped.
    virtual ~Connection() { d_backlog.drop_all(Counter::dropped_disconnected); }

    void enqueue(Bytes packet, const IpHeader& header, Time now);

    /// Any frame from the peer, even to another station, tells its signal.
    void hear(const Frame& frame, const Signal& signal, Time now);
    /// A frame from the peer to us.
    virtual Received receive(const Frame& frame, Time now) = 0;

    virtual Sent take_turn(const Turn& turn, Time now) = 0;
    /// A client's answer to a beacon: poll me, or tell me that you forgot me.
    virtual Frame reminder() = 0;
    /// A poll that a client with nothing to say leaves unanswered, if one can be sent now.
    virtual std::optional<Outgoing> offer_of_turn() const { return std::nullopt; }
    /// For how long a poll that brings nothing keys the transmitters.
    virtual Duration cost_of_poll() const = 0;

    /// What is queued gets a short while; then comes the Disconnect or Disconnect Request.
    void close(Time now);
    bool closing() const { return d_flush_until != never; }
    bool farewell_sent() const { return d_farewell_sent; }

    /// Whether the peer knows reminders.
    virtual bool extended() const = 0;
    virtual bool on_ladder() const { return false; }
    /// Why the connection cannot go on, if it cannot.
    virtual std::optional<std::string> fault() const = 0;
    /// Whether the peer has said that it has more to send.
    virtual bool peer_has_backlog() const { return false; }
    /// Whether the peer's last turn showed that it missed the first frame of ours.
    bool opening_was_lost() const { return d_opening_was_lost; }

    /// The last sign that the peer hears us. Only that keeps a connection alive.
    Time last_proof() const { return d_last_proof; }
    /// The peer's turns since then.
    unsigned turns_without_proof() const { return d_turns_without_proof; }

    Address peer() const { return d_peer; }
    bool wants_turn() const { return !idle() || (closing() && !d_farewell_sent); }
    Duration peer_deaf_time() const { return d_peer_deaf_time; }
    Time last_heard() const { return d_last_heard; }
    Time voice_until() const { return d_voice_until; }
    Time last_data() const { return d_last_data; }
    size_t queued_packets() const { return d_backlog.packets() + packets_under_way(); }
    size_t waiting_bytes() const { return d_backlog.bytes(); }
    Counters& counters() { return d_counters; }

    PeerStatus status(Time now) const;

protected:
    Connection(const Config& config, Address peer, Counters& totals, Time now);

    virtual bool sender_is_empty() const = 0;
    virtual size_t packets_under_way() const = 0;

    bool idle() const { return d_backlog.empty() && sender_is_empty(); }
    bool flush_is_over(Time now) const { return now >= d_flush_until; }
    Bytes farewell() const;
    void note_proof(Time now);
    void note_acknowledged(Time now)
    {
        d_tx_rate.update(d_counters[Counter::bytes_acknowledged], now);
    }
    /// The packet has a whole IP header.
    void note_received(ByteView packet, Time now);
    /// The longest that a burst may be, given the length that suits the kind of connection.
    Duration burst_limit(Duration suitable, bool voice) const;
    void address(std::vector<Outgoing>& frames);

    const Config& d_config;
    Address d_peer;
    Counters d_counters;
    Backlog d_backlog;
    RateControl d_rate_control;
    RateControl::Conditions d_conditions; ///< of our last turn
    std::optional<double> d_esn0_db;      ///< at which we hear the peer
    std::optional<phy::Modcod> d_rx_modcod;
    Duration d_peer_deaf_time{};
    unsigned d_turns_without_proof = 0;
    bool d_opening_was_lost = false;
    bool d_farewell_sent = false;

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

    void note_packet(const IpHeader& header, Time now);

    Time d_opened;
    Time d_last_heard;
    Time d_last_proof;
    Time d_last_data;
    Time d_voice_until;
    Time d_flush_until = never;
    RateMeter d_rx_rate;
    RateMeter d_tx_rate;
};

} // namespace gr::hamnet70::link
