// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/time.h"
#include "radio/radio_settings.h"

#include <cstdint>
#include <gnuradio/runtime_types.h>
#include <map>
#include <memory>
#include <nlohmann/json_fwd.hpp>

namespace gr::hamnet70 {
class adjustable_transceiver;
class receiver;
class station;
class transmitter;
} // namespace gr::hamnet70

namespace gr::hamnet70::app {

/// A flowgraph of transmitter, radio and receiver, to which a command connects its own blocks.
/// From its construction on, the signals of signals.h only ask the program to stop.
class Radio
{
public:
    /// A station block brings a transmitter and a receiver of its own, and is given to attach().
    enum class Modem { own, of_station };

    /// Opens the radio. Throws std::invalid_argument for settings that are wrong or unsafe, and
    /// std::runtime_error if the radio cannot be had. A listener needs no callsign.
    Radio(const RadioSettings& settings, const std::string& callsign, Modem modem = Modem::own);
    ~Radio();

    void attach(const std::shared_ptr<station>& block);

    gr::top_block& flowgraph() const { return *d_flowgraph; }
    /// Has the message port `in`. None for a listener.
    gr::basic_block_sptr transmitter() const;
    /// Has the message ports `out` and `activity`.
    std::shared_ptr<hamnet70::receiver> receiver() const;
    /// Has the message port `tx_done`, unless it only listens.
    std::shared_ptr<adjustable_transceiver> transceiver() const { return d_transceiver; }

    double symbol_rate() const { return d_symbol_rate_hz; }
    /// The pause between the end of a burst heard and the start of our answer.
    Duration reply_delay() const;
    /// Both are zero without a PTT line.
    Duration ptt_lead() const { return d_ptt_lead; }
    Duration ptt_tail() const { return d_ptt_tail; }

    RadioKind kind() const { return d_kind; }
    double sample_rate() const { return d_sample_rate_hz; }
    /// As adjustable_transceiver::status_json().
    nlohmann::ordered_json status() const;
    /// Adds that as `radio`, its problems to `problems`, the counters and the interference.
    void add_to_status(nlohmann::ordered_json& whole) const;
    /// As transceiver::info().
    std::map<std::string, std::string> info() const;

    /// Of the three blocks, as "radio.NAME", "transmitter.NAME" and "receiver.NAME".
    std::map<std::string, uint64_t> counters() const;
    /// As the receiver block gives it.
    std::string interference_json() const;

    /// Grows while samples come from the radio and the receiver takes them.
    uint64_t progress() const;
    /// Sets the frequencies, gains and trims that differ. Throws std::invalid_argument at the first
    /// that the radio cannot do.
    void retune(const RadioSettings& from, const RadioSettings& to);

    void start();
    /// Whether a stop signal has come or comes within the time. Throws if the radio has failed.
    bool wait(Duration timeout);
    /// Throws if the radio has failed.
    void check();
    /// Turns the radio off and ends the flowgraph's threads. The destructor does so too.
    void stop();

private:
    double d_symbol_rate_hz;
    double d_sample_rate_hz;
    Duration d_ptt_lead{};
    Duration d_ptt_tail{};
    RadioKind d_kind = RadioKind::air;
    bool d_has_converter = false; ///< of a seat on the simulated channel
    std::shared_ptr<hamnet70::transmitter> d_transmitter;
    std::shared_ptr<adjustable_transceiver> d_transceiver;
    std::shared_ptr<hamnet70::receiver> d_receiver;
    gr::top_block_sptr d_flowgraph;
};

} // namespace gr::hamnet70::app
