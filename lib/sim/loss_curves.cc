// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/loss_curves.h"

#include <cmath>

namespace gr::hamnet70::sim {

double frame_loss(phy::Modcod modcod, size_t frame_bytes, double esn0_db)
{
    // Error events per byte fall tenfold in about 0.6 dB, through the design points.
    const bool qpsk = modcod == phy::Modcod::qpsk;
    const double per_byte = qpsk ? 0.105 / 256 : 0.105 / 1500;
    const double margin_db = esn0_db - (qpsk ? 5.3 : 11.9);
    const double events =
        per_byte * static_cast<double>(frame_bytes) * std::pow(10, -margin_db / 0.6);
    return -std::expm1(-events);
}

} // namespace gr::hamnet70::sim
