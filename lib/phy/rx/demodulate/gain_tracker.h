// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/rx/demodulate/gain_filter.h"
#include "phy/rx/demodulate/packet_estimate.h"

namespace gr::hamnet70::phy {

using GainMeasurements = std::vector<GainMeasurement>;

/// By what gain `sent`, so many symbols late, shows in each block of `received`. The weights are
/// the inverse of the power of all else that is there.
GainMeasurements measure_gain(const SplitSamples& received,
                              const SplitSamples& sent,
                              int delay,
                              const Reals& weights);

/// How the carrier moves through a packet, in radians a symbol.
struct CarrierPath {
    double frequency = 0; ///< at the arrays' first symbol
    double drift = 0;     ///< a symbol
};

/// The path along which the blocks add up best.
CarrierPath find_carrier(const GainMeasurements& blocks);

/// The gain at each block's centre, from all blocks. `power` is roughly its mean square.
///
/// The complex gain is smoothed as it is, not as phase and level, so there is no cycle to slip and
/// a fade may pass through zero. Kalman filters for a range of channels run side by side, from a
/// fixed link to a noisy oscillator and a fast car, and the one that predicts best smooths.
Samples smooth_gain(const GainMeasurements& blocks, double power);

/// Straight lines through the values at the blocks' centres, of which there are at least two.
void draw_lines(SampleView centres, SplitSamples& gain);

} // namespace gr::hamnet70::phy
