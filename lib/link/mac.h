// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/access/medium.h"
#include "link/access/twin_watch.h"
#include "link/arq/connection.h"
#include "link/common/warnings.h"
#include "link/ip/interface.h"
#include "link/radio/identification.h"
#include "link/radio/radio_orders.h"

#include <utility>

namespace gr::hamnet70::link {

/// The content of a Connectionless frame.
struct Datagram {
    Address src;
    Address dst = Address::broadcast();
    uint8_t protocol = 0;
    Bytes payload;
    Signal signal; ///< as received; the MODCOD to send with
};

using Burst = std::vector<phy::Packet>;

/// A connection began or ended.
struct Event {
    Address peer;
    bool connected = false;
    std::string detail; ///< the addresses, or the reason
};

/// All that a station has produced since it was last asked.
struct Output {
    std::vector<Burst> bursts;
    std::vector<Bytes> packets; ///< for the host
    std::vector<Datagram> datagrams;
    std::vector<Event> events;
    std::vector<std::string> warnings; ///< what the operator should look into
    bool interface_changed = false;
    bool leases_changed = false;
};

/// What a digipeater and a client have in common. Neither owns a socket, a thread or a clock.
///
/// After any input, and when the deadline has come, call advance() and then take_output().
class Mac
{
public:
    Mac(const Mac&) = delete;
    Mac& operator=(const Mac&) = delete;
    virtual ~Mac() = default;

    // From the receiver and the radio. Only frames are needed; the rest sharpens the timing.
    void frame_received(ByteView bytes, Signal signal, Time now);
    void packet_started(Duration remaining, Time now);
    void packet_lost(Time now);
    void burst_left(Time now) { d_medium.burst_left(now); }
    /// Says whether anything obeys radio_orders().
    void control_radio(bool obeyed) { d_config.controls_radio = obeyed; }
    void radio_reported(const RadioReport& report);
    /// They hold from the next burst in take_output() on.
    const RadioOrders& radio_orders() const { return d_radio_orders; }

    // From the host.
    /// As Config::modcod, from the next burst on.
    void set_modcod(std::optional<phy::Modcod> modcod) { d_config.modcod = modcod; }
    /// Takes the settings that Config::reloaded_from() names. Only connections that they no longer
    /// allow are ended. Throws std::invalid_argument, and then nothing has changed.
    void reconfigure(const Config& config, Time now);
    void send_packet(Bytes packet, Time now);
    void send_datagram(Datagram datagram);
    /// For a radio that does not send the callsign as text by itself.
    void identify();
    const IdentificationTimer& identification() const { return d_identification; }
    /// Ends all connections in order and makes no new ones.
    virtual void shut_down(Time now) = 0;

    /// Does what is due, and returns when to call again.
    virtual Time advance(Time now) = 0;
    Output take_output();

    /// Whether shut_down() has run its course.
    virtual bool finished(Time now) const = 0;
    virtual Interface interface() const = 0;
    virtual size_t queued_packets() const = 0;
    /// Of the packets for this peer that have not been given to a burst yet.
    virtual size_t waiting_bytes(Address peer) const = 0;
    virtual Status status(Time now) const = 0;
    const Config& config() const { return d_config; }
    Counters& counters() { return d_counters; }
    const Counters& counters() const { return d_counters; }

protected:
    /// How long a turn that brought a packet or two waits for the host's answer to them.
    static constexpr Duration answer_wait = seconds(0.002);

    /// Throws std::invalid_argument for a bad configuration.
    explicit Mac(Config config);

    /// Puts callsigns in the place of the temporary short addresses of our own connections.
    virtual void expand_addresses(Frame& frame) const = 0;
    /// A sound frame from another station, to anyone.
    virtual void on_frame(const Frame& frame, const Signal& signal, Time now) = 0;
    virtual void on_packet(Bytes packet, const IpHeader& header, Time now) = 0;
    virtual void on_carrier(bool lost, Time now) = 0;
    virtual void on_reconfigured(Time now) = 0;

    bool has_datagrams() const { return !d_datagrams.empty(); }
    /// A few of the waiting datagrams, to open a burst.
    std::vector<Outgoing> take_datagrams();
    /// Returns the burst's airtime.
    Duration transmit(std::vector<Outgoing> frames, Time now);

    /// A sign that another station has our callsign.
    void note_twin(Time now);
    /// Without the peers.
    Status own_status(std::string_view state, Time now) const;

    Config d_config; ///< the radio's figures in it change
    RadioOrders d_radio_orders;
    Counters d_counters;
    Medium d_medium;
    TwinWatch d_twins;
    Warnings d_warnings;
    Output d_output;

private:
    void receive_datagram(const Frame& frame, const Signal& signal);
    Duration rest_of_burst(const Frame& frame, const Signal& signal) const;
    std::string twin_problem() const;

    std::optional<double> d_noise_dbfs;
    IdentificationTimer d_identification;
    std::deque<Outgoing> d_datagrams;
};

} // namespace gr::hamnet70::link
