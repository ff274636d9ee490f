// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/keying/ptt.h"
#include "io/radio/radio_device.h"

#include <gnuradio/hamnet70/radio_config.h>

namespace gr::hamnet70 {

/// A radio_config, checked and with its choices made.
struct RadioPlan {
    double channel_hz = 0;           ///< as the radio's own crystal measures it
    double oscillator_offset_hz = 0; ///< from the channel
    double passband_hz = 0;          ///< on each side of the channel's centre
    double sample_rate_hz = 0;
    double max_burst_s = 0;
    bool receive_only = false;
    io::Ptt ptt;

    /// Throws std::invalid_argument if that is unsafe or cannot work. `own_line` is the kind of
    /// PTT line that this radio has, if any.
    RadioPlan(const radio_config& config, io::Ptt::Kind own_line);

    /// Of the band around the oscillator that holds the channel.
    double width_hz() const { return 2 * (std::abs(oscillator_offset_hz) + passband_hz); }

    /// The silence around each burst: the radio's own need, or the lead and tail of its own line.
    io::Padding padding(double padding_s) const;

    double oscillator_hz() const { return channel_hz + oscillator_offset_hz; }

    /// Where the channel lies in a stream with this rate and centre. Throws
    /// std::invalid_argument if it lies outside.
    io::ChannelPlacement place(double device_rate_hz, double centre_hz) const;
};

} // namespace gr::hamnet70
