// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/arq/level_meter.h"
#include "link/arq/rate_control.h"
#include "link/arq/timers.h"
#include "link/common/rate_meter.h"
#include "link/common/status.h"
#include "link/ip/backlog.h"
#include "link/ip/call_meter.h"
#include "link/keys/sealer.h"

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
        std::optional<Slot> slot;        ///< for our answer, in a round
    };

    struct Turn {
        Duration turnarounds;      ///< ours and the peer's
        bool voice_nearby = false; ///< on another connection
        size_t frames_before = 0;  ///< in the same burst
        bool more_outside = false; ///< datagrams wait, for which a slot has no room
        /// In a round: from a digipeater, the one that it gives; from a client, the one that it
        /// got.
        std::optional<Slot> slot;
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

    /// From now on, frames count only with the peer's seal.
    void seal_with(const Sealer& sealer) { d_sealer = sealer; }
    bool sealed() const { return d_sealer.has_value(); }
    /// Ask once for each frame from the peer to us, before hear() and receive(). Connectionless
    /// frames have no seal, and pass.
    bool is_authentic(const Frame& frame);

    /// Any frame from the peer, even to another station, tells its signal.
    void hear(const Frame& frame, const Signal& signal, Time now);
    /// A frame from the peer to us.
    virtual Received receive(const Frame& frame, Time now) = 0;

    virtual Sent take_turn(const Turn& turn, Time now) = 0;
    /// A client's answer to a beacon: poll me, or tell me that you forgot me.
    virtual Frame reminder(Time now) = 0;
    /// A poll that a client with nothing to say leaves unanswered, if one can be sent now.
    virtual std::optional<Outgoing> offer_of_turn() { return std::nullopt; }
    /// Tells a new client that we have it, without giving it a turn.
    virtual std::optional<Outgoing> greeting() { return std::nullopt; }
    /// Ends the connection at once, whatever is under way: a digipeater's Connection Reset, or a
    /// client's Disconnect. Nothing where that has no place in the sequence of frames.
    virtual std::optional<Outgoing> parting_word() { return std::nullopt; }
    /// For how long a poll that brings nothing keys the transmitters.
    virtual Duration cost_of_poll() const = 0;

    /// Whether the peer has a call, and can be served in a round with others.
    virtual bool takes_slots(Time /*now*/) const { return false; }
    /// If so, whether more waits than a round carries.
    virtual bool outgrows_slot() const { return true; }
    /// For how long its answer in a round that starts now is likely to last.
    virtual Duration slot_needed(Time /*now*/) const { return {}; }
    /// The client's, which rounds use.
    virtual std::optional<Address> short_address() const { return std::nullopt; }

    /// What is queued gets a short while; then comes the Disconnect or Disconnect Request.
    void close(Time now);
    bool closing() const { return d_timers.has_come(Moment::close); }
    bool farewell_sent() const { return d_farewell_sent; }

    /// Whether the peer knows reminders.
    virtual bool extended() const = 0;
    virtual bool on_ladder() const { return false; }
    /// Why the connection cannot go on, if it cannot.
    virtual std::optional<std::string> fault() const = 0;
    /// Whether the peer has said that it has more to send.
    virtual bool peer_has_backlog() const { return false; }
    /// By how much we are to turn our transmitter down.
    virtual unsigned backoff_db() const { return 0; }
    /// The peer's reply was lost, or a part of it.
    virtual void reply_was_lost(bool /*wholly*/, Time /*now*/) {}
    /// Whether the peer's last turn showed that it missed the first frame of ours.
    bool opening_was_lost() const { return d_opening_was_lost; }

    const Timers& timers() const { return d_timers; }
    /// The last sign that the peer hears us. Only that keeps a connection alive.
    Time last_proof() const { return d_timers.last(Moment::proof); }
    /// The peer's turns since then.
    unsigned turns_without_proof() const { return d_turns_without_proof; }

    Address peer() const { return d_peer; }
    bool wants_turn() const { return !idle() || (closing() && !d_farewell_sent); }
    Duration peer_deaf_time() const { return d_config.deaf_time_of(d_peer_deaf_time); }
    /// The Es/N0 at which we hear the peer, and at which it says that it hears us.
    std::optional<double> rx_esn0_db() const { return d_level.db(); }
    std::optional<double> tx_esn0_db() const { return d_rate_control.reported_db(); }
    size_t queued_packets() const { return d_backlog.packets() + packets_under_way(); }
    size_t waiting_bytes() const { return d_backlog.bytes(); }
    Counters& counters() { return d_counters; }

    PeerStatus status(Time now) const;

protected:
    Connection(const Config& config, Address peer, Counters& totals, Time now);

    virtual bool sender_is_empty() const = 0;
    virtual size_t packets_under_way() const = 0;

    bool idle() const { return d_backlog.empty() && sender_is_empty(); }
    bool flush_is_over(Time now) const { return closing() && !d_timers.runs(timer::flush, now); }
    Bytes farewell() const;
    void note_proof(Time now);
    void note_acknowledged(Time now);
    /// The packet has a whole IP header.
    void note_received(ByteView packet, Time now);
    /// The longest that a burst may be, given the length that suits the kind of connection.
    Duration burst_limit(Duration suitable, bool voice) const;
    void address(std::vector<Outgoing>& frames);
    void seal(Frame& frame);

    const Config& d_config;
    Address d_peer;
    Counters d_counters;
    Timers d_timers;
    Backlog d_backlog;
    RateControl d_rate_control;
    RateControl::Conditions d_conditions; ///< of our last turn
    LevelMeter d_level;                   ///< at which we hear the peer
    Signal d_last_signal;
    std::optional<phy::Modcod> d_rx_modcod;
    std::optional<unsigned> d_client_backoff_db; ///< none without power control
    Duration d_peer_deaf_time{};
    unsigned d_turns_without_proof = 0;
    bool d_opening_was_lost = false;
    bool d_farewell_sent = false;

private:
    void note_packet(CallMeter& meter, const IpHeader& header, size_t bytes, Time now);

    std::optional<Sealer> d_sealer;
    CallMeter d_rx_calls{ CallMeter::least_received };
    CallMeter d_tx_calls{ CallMeter::least_sent };
    RateMeter d_rx_rate;
    RateMeter d_tx_rate;
    uint64_t d_metered_bytes = 0; ///< of those acknowledged
};

} // namespace gr::hamnet70::link
