// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hamnet70/counting_block.h>

#include <optional>
#include <string>
#include <vector>

namespace gr::hamnet70 {

namespace io {
struct StationConfig;
}

struct mac_config {
    std::string role; //!< "digipeater" or "client"
    std::string call; //!< the station's callsign
    /// A digipeater's own address, with the prefix length of its clients' network. With neither
    /// this nor `ipv6`, it takes 10.70.0.1/24 and fd70::1/64.
    std::string ipv4;
    std::string ipv6;                  //!< the same for IPv6
    std::optional<double> symbol_rate; //!< in Hz, as in the modem and the radio; 100e3 by default
    std::optional<double> reply_delay; //!< seconds from a burst heard to our own, for slow peers
    double radio_latency = 0;          //!< seconds by which our radio hears late
    /// They are used only with peers that announce them. False keeps to the specification.
    std::optional<bool> extensions;
    /// Clients get the same addresses after a restart. They are kept in the user's state folder,
    /// unless the config names a file.
    bool keep_leases = false;
    /// A TOML file as for `hamnet70 station`. What is set here overrides it; in GRC, that is each
    /// field that has been changed from its default.
    std::string config;
    std::string config_text;         //!< its content, which saves reading the file
    std::optional<double> deaf_time; //!< seconds after our burst until the radio hears again
    std::optional<double> ptt_lead;  //!< seconds that an amplifier is keyed before a burst
    std::optional<double> ptt_tail;  //!< and after it
    std::optional<int> ramp_up;      //!< symbols, as in the Transmitter
    std::optional<int> idle;         //!< symbols, as in the Transmitter
    std::optional<int> ramp_down;    //!< symbols, as in the Transmitter
    /// Of the data that we send: one that `hamnet70 modcods` lists, or auto to follow the link.
    std::string modcod;
    /// Names among role, call, ipv4, ipv6, symbol_rate, reply_delay and modcod that count only
    /// where the config is silent.
    std::vector<std::string> fallbacks;
    /// The config once it has been parsed, so that this happens only once. Leave it empty.
    std::shared_ptr<const io::StationConfig> parsed;

    /// Throws std::invalid_argument, naming the parameter or the config's key.
    HAMNET70_API void validate() const;
};

/// The Hamnet70 link layer. A digipeater beacons, hands out addresses and gives its clients turns.
/// A client connects to the first digipeater that it hears, and again whenever the connection is
/// lost.
///
/// - `frame_in`, `activity`: from the Receiver's `out` and `activity` (carrier sense).
/// - `frame_out`: frame PDUs for the Transmitter, with `modcod` and `end_of_burst`.
/// - `tx_done`: from the radio block. It tells the radio's times, which hold unless they are set
///   above zero here. Without it, the end of a burst is worked out from its airtime.
/// - `radio_command`: for the radio's `command`: frequency, power and whom to listen to.
/// - `packet_in`, `packet_out`: IP packets to send, and those received.
/// - `interface`: addresses, routes and back-pressure for the TUN Interface.
/// - `connectionless_in`: payloads to send outside connections, with `protocol_id`, and optionally
///   `dst` and `modcod`.
/// - `connectionless_out`: those received, with `protocol_id`, `src`, `dst` and the Receiver's
/// keys.
/// - `status`: once a second, a dictionary of peers, signal, rates and counters.
class HAMNET70_API mac : public counting_block
{
public:
    using sptr = std::shared_ptr<mac>;

    /// Throws std::invalid_argument, naming the parameter or the config's key.
    static sptr make(const mac_config& config);

    /// From the next burst on. A peer that does not know it gets one that it knows.
    virtual void set_modcod(const std::string& modcod) = 0;
    virtual std::string modcod() const = 0;

    /// Asks a digipeater's client to disconnect. False if there is no such client.
    virtual bool disconnect(const std::string& call) = 0;
    /// Begins to end all connections in order. No new ones are made until the flowgraph restarts.
    virtual void shut_down() = 0;
    /// Whether shut_down() has run its course.
    virtual bool finished() const = 0;

    /// Peers, signal, rates and counters, as `hamnet70 status --json` prints them.
    virtual std::string status_json() const = 0;

    /// Reads the config again, and takes what can change while it runs: who may connect, and how
    /// frames are sent. Only connections that it no longer allows are ended. Throws
    /// std::invalid_argument, and then the old settings stay.
    virtual void reconfigure(const mac_config& config) = 0;
};

} // namespace gr::hamnet70
