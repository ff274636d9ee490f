// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/format/packet_format.h"

namespace gr::hamnet70::sim {

/// The share of frames that our receiver loses in white noise.
double frame_loss(phy::Modcod modcod, size_t frame_bytes, double esn0_db);

} // namespace gr::hamnet70::sim
