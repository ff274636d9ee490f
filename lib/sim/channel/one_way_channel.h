// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/format/packet_format.h"
#include "sim/channel/interferer.h"
#include "sim/channel/multipath.h"

namespace gr::hamnet70::sim {

/// All that lies between one transmitter and one receiver, for samples that are at hand at once.
/// The effects come in the order of the fields.
struct OneWayChannel {
    double sample_rate_hz = phy::default_sample_rate_hz;
    double symbol_rate_hz = phy::default_symbol_rate_hz;
    double amplitude = 1; ///< the RMS level that interference and noise count from

    double cfo_hz = 0;
    double loss_db = 0;
    MultipathConfig multipath;
    FadingConfig fading;
    InterferenceConfig interference;
    double esn0_db = INFINITY;

    /// Throws std::invalid_argument, naming the value that is out of range.
    phy::Samples carry(phy::SampleView sent, uint32_t seed) const;
};

} // namespace gr::hamnet70::sim
