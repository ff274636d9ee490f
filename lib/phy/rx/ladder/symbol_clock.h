// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/rx/detect/baseband.h"
#include "phy/rx/ladder/packet_estimate.h"

namespace gr::hamnet70::phy {

/// Symbols beyond a packet's own that its baseband must hold for sample_packet().
inline constexpr size_t clock_margin_symbols = 48;

/// Sets `received` and `blanking` for each symbol of a packet, following the sender's clock.
///
/// The clock is read from the band edges, which carry the same signal a symbol rate apart (Godard).
/// That needs neither decisions nor the carrier's phase, so it works alike at -3 dB, in 256-QAM and
/// through fades. `noise` tells how far the acquisition's timing can be trusted.
void sample_packet(const Baseband& baseband, size_t symbols, float noise, PacketEstimate& estimate);

} // namespace gr::hamnet70::phy
