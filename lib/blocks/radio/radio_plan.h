// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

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

    /// Throws std::invalid_argument if that is unsafe or cannot work.
    explicit RadioPlan(const radio_config& config);

    double oscillator_hz() const { return channel_hz + oscillator_offset_hz; }

    /// Where the channel lies in a stream with this rate and centre. Throws
    /// std::invalid_argument if it lies outside.
    io::ChannelPlacement place(double device_rate_hz, double centre_hz) const;
};

} // namespace gr::hamnet70
