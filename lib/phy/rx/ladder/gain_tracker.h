// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/rx/ladder/packet_estimate.h"

namespace gr::hamnet70::phy {

/// How the carrier moves through a packet, in radians a symbol.
struct CarrierPath {
    double frequency = 0; ///< at the first symbol
    double drift = 0;     ///< a symbol
};

/// The path along which head and pilots add up best.
CarrierPath find_carrier(const PacketEstimate& estimate);

/// Estimates the gain of every symbol from the whole packet.
///
/// The complex gain is smoothed as it is, not as phase and level, so there is no cycle to slip and
/// a fade may pass through zero. Kalman filters for a range of channels run side by side, from a
/// fixed link to a noisy oscillator and a fast car, and the one that predicts best smooths.
void track_gain(PacketEstimate& estimate);

} // namespace gr::hamnet70::phy
