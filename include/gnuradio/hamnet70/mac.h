// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hamnet70/counting_block.h>

#include <optional>
#include <string>

namespace gr::hamnet70 {

//! What is set here overrides the station config, if there is one.
struct mac_config {
    std::string role; //!< "digipeater" or "client"
    std::string call;
    //! A digipeater's own addresses with the length of its pools. With neither, it takes
    //! 10.70.0.1/24 and fd70::1/64.
    std::string ipv4;
    std::string ipv6;
    std::optional<double> symbol_rate; //!< in Hz; 100e3 by default
    std::optional<double> reply_delay; //!< seconds from a burst heard to our own, for slow peers
    double radio_latency = 0;          //!< seconds by which our radio hears late
    std::optional<bool> extensions;    //!< false keeps to the specification
    bool keep_leases = false;        //!< in the user's state folder, unless the config names a file
    std::string config;              //!< path of a station config
    std::string config_text;         //!< its content, which saves reading the file
    std::optional<double> deaf_time; //!< seconds after our burst until the radio hears again
    std::optional<double> ptt_lead;  //!< seconds, as the radio block keys an amplifier
    std::optional<double> ptt_tail;  //!< likewise
    std::optional<int> ramp_up;      //!< symbols, as the transmitter block shapes its bursts
    std::optional<int> idle;         //!< likewise
    std::optional<int> ramp_down;    //!< likewise
};

/*!
 * \brief The Hamnet70 link layer, as digipeater or client.
 * \ingroup hamnet70
 *
 * Message inputs:
 * - `frame_in`: frame PDUs from the receiver, with `modcod` and `esn0_db`.
 * - `activity`: the receiver's carrier sense (optional).
 * - `tx_done`: from the radio, when a burst has left (optional).
 * - `packet_in`: IP packets to send.
 * - `connectionless_in`: payloads to send outside connections, with `protocol_id`, and
 *   optionally `dst` and `modcod`.
 *
 * Message outputs:
 * - `frame_out`: frame PDUs for the transmitter, with `modcod` and `end_of_burst`.
 * - `packet_out`: IP packets received.
 * - `connectionless_out`: payloads received, with `protocol_id`, `src`, `dst` and the
 *   receiver's keys.
 * - `interface`: addresses, routes and back-pressure for the tun block.
 * - `status`: once a second, status_json() as a dictionary.
 */
class HAMNET70_API mac : public counting_block
{
public:
    using sptr = std::shared_ptr<mac>;

    //! Throws std::invalid_argument, naming the parameter or the config's key.
    static sptr make(const mac_config& config);

    //! Asks a digipeater's client to disconnect. False if there is no such client.
    virtual bool disconnect(const std::string& call) = 0;
    //! Begins to end all connections in order. No new ones are made until the flowgraph restarts.
    virtual void shut_down() = 0;
    //! Whether shut_down() has run its course.
    virtual bool finished() const = 0;

    //! Peers, signal, rates and counters, as `hamnet70 status --json` prints them.
    virtual std::string status_json() const = 0;
};

} // namespace gr::hamnet70
