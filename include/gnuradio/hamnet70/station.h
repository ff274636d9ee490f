// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hamnet70/mac.h>
#include <gnuradio/hamnet70/receiver.h>
#include <gnuradio/hamnet70/transmitter.h>
#include <gnuradio/hier_block2.h>

namespace gr::hamnet70 {

struct station_config {
    mac_config mac;                    //!< its symbol rate and burst shape are the modem's too
    std::optional<double> sample_rate; //!< in Hz; four times the symbol rate by default
    double offset = 0;                 //!< where the signal lies, in Hz from the centre
};

/// A whole digipeater or client: MAC, Transmitter and Receiver. Add a radio block and, for IP, a
/// TUN Interface. For a window, give a Function Probe the function status_text, and show its value
/// in a QT GUI Label.
///
/// - `rx`, `tx`, `tx_done`: to and from the radio block's ports of those names.
/// - `radio_command`: to the radio's `command`, for power control and to follow the digipeater's
///   frequency.
/// - `packet_in`, `packet_out`, `interface`: to and from the TUN Interface.
/// - `connectionless_in`, `connectionless_out`: payloads outside connections, as in the MAC. A
///   HomeBrew Server or a DMR Router connects here.
/// - `symbols`: each packet's data symbols, for a Constellation Sink.
/// - `status`: once a second, a dictionary of peers, signal, rates and counters.
/// - `received`, `sent`: every frame as a PDU, for the PCAP Sink.
class HAMNET70_API station : virtual public gr::hier_block2
{
public:
    using sptr = std::shared_ptr<station>;

    /// Throws std::invalid_argument, naming the parameter or the config's key.
    static sptr make(const station_config& config);

    /// For both directions, from the next burst on.
    virtual void set_offset(double offset) = 0;
    virtual double offset() const = 0;

    /// As the MAC's.
    virtual void set_modcod(const std::string& modcod) = 0;
    virtual std::string modcod() const = 0;

    /// The part that has status_json(), disconnect() and shut_down().
    virtual hamnet70::mac::sptr mac() const = 0;
    virtual hamnet70::transmitter::sptr transmitter() const = 0;
    virtual hamnet70::receiver::sptr receiver() const = 0;

    /// The mac block's counters, and the others' as "transmitter.NAME" and "receiver.NAME".
    virtual std::map<std::string, uint64_t> counters() const = 0;

    /// For a label in a window: a line for the station, and one for each peer with its signal,
    /// MODCODs and rates.
    virtual std::string status_text() const = 0;
};

} // namespace gr::hamnet70
