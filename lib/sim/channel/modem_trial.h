// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/format/packet_format.h"
#include "sim/channel/interferer.h"
#include "sim/channel/multipath.h"

namespace gr::hamnet70::sim {

/// Bursts of one frame through a channel to the real receiver. Each draws its own carrier offset,
/// clock error, timing, phase and place in the terrain.
struct ModemTrial {
    phy::Modcod modcod = phy::Modcod::qpsk;
    size_t frame_bytes = 256;
    double esn0_db = 6;
    double max_cfo_hz = 10e3;
    double max_clock_ppm = 40;
    uint64_t frames = 1000;
    uint64_t enough_lost = UINT64_MAX; ///< stops early at this many
    uint64_t seed = 1;
    double symbol_rate_hz = phy::default_symbol_rate_hz;
    MultipathConfig multipath;
    InterferenceConfig interference;
};

struct ModemTrialResult {
    uint64_t sent = 0;
    uint64_t lost = 0;    ///< missed preambles and headers too
    uint64_t damaged = 0; ///< had a header, but did not decode at the first try
    uint64_t rescued = 0; ///< of those, delivered all the same
    uint64_t wrong = 0;   ///< delivered, but not what was sent
    /// Of the delivered frames' reports, as RMS.
    double esn0_error_db = 0;
    double cfo_error_hz = 0;
    double kbit_per_s = 0; ///< the bits that arrived, over the airtime of all packets
};

ModemTrialResult run(const ModemTrial& trial);

} // namespace gr::hamnet70::sim
