// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/keying/ptt.h"
#include "io/radio/radio_device.h"

#include <gnuradio/hamnet70/radio_config.h>

namespace gr::hamnet70::io {

/// What can be changed while a radio runs.
struct RadioControls {
    // By the user.
    double frequency_hz = 0;
    double tx_frequency_hz = 0; ///< 0 for the same
    double ppm = 0;
    std::optional<double> rx_gain_db;  ///< automatic if there is none
    std::optional<double> lna_gain_db; ///< a HackRF's share of that
    std::optional<double> tx_gain_db;  ///< the radio's usual one if there is none
    Trim trim;

    // By the station.
    double shift_hz = 0;       ///< of both frequencies, to follow a peer
    double backoff_db = 0;     ///< below the transmit gain
    uint64_t listening_to = 0; ///< any name for the station that is to transmit next

    double sending_hz() const { return tx_frequency_hz != 0 ? tx_frequency_hz : frequency_hz; }
};

/// A radio_config, checked, and the choices that follow from it.
struct RadioPlan {
    radio_config config;
    bool simulated = false; ///< the rules for transmitting do not hold
    RadioControls controls; ///< at the start
    double passband_hz = 0; ///< on each side of the channel's centre
    double max_burst_s = 0;
    Ptt ptt;

    /// Throws std::invalid_argument if that is unsafe or cannot work. `own_line` is the kind of
    /// PTT line that this radio has, if any; a simulated one has no such limits.
    RadioPlan(const radio_config& given, std::optional<Ptt::Kind> own_line);

    /// Of the band around the oscillator that should hold the channel.
    double width_hz() const { return 2 * (wanted_distance_hz() + passband_hz); }

    /// Throws std::invalid_argument, naming the setting and what the radio can do.
    void check(const RadioControls& wanted, const RadioTraits& traits) const;

    /// Places the oscillator for a channel on this frequency.
    ChannelTuning tune(double frequency_hz, double ppm, const RadioTraits& traits) const;

    /// What the user should know of the spurious signals there; empty if nothing.
    std::string spill_warning(double frequency_hz, const RadioTraits& traits) const;

private:
    void check(const RadioControls& wanted) const;
    double wanted_distance_hz() const
    {
        return config.tuning_offset != 0 ? std::abs(config.tuning_offset)
                                         : std::max(300e3, 3 * config.symbol_rate);
    }
    double oscillator_offset_hz(double frequency_hz, const RadioTraits& traits) const;
};

} // namespace gr::hamnet70::io
