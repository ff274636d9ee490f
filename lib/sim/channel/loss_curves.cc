// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/channel/loss_curves.h"

#include <algorithm>
#include <cmath>

namespace gr::hamnet70::sim {

// Fitted to "hamnet70 sim modem" for frames of 20 to 1500 bytes; within about 0.1 dB of it.
double frame_loss(phy::Modcod modcod, size_t frame_bytes, double esn0_db)
{
    const double octaves = std::log2(static_cast<double>(std::max<size_t>(frame_bytes, 8)) / 256);
    const double one_tenth_db = (modcod == phy::Modcod::qpsk ? 5.07 : 11.05) + 0.25 * octaves;
    const double db_per_decade = 0.44 * std::exp2(-0.22 * octaves);
    const double data_errors = 0.105 * std::pow(10, (one_tenth_db - esn0_db) / db_per_decade);
    // The header's code is weaker than the data's, so it sets the floor for QPSK.
    const double header_errors = 1.5 * std::exp(-1.5 * std::pow(10, esn0_db / 10));
    return -std::expm1(-data_errors - header_errors);
}

} // namespace gr::hamnet70::sim
