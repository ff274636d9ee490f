// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/format/modcod.h"
#include "phy/rx/demodulate/gain_filter.h"
#include "phy/rx/demodulate/packet_estimate.h"

namespace gr::hamnet70::phy {

/// A packet's gain as follow_gain() has found it.
struct FollowedGain {
    std::vector<GainFilter> blocks; ///< of the gain's logarithm: level and phase
    std::vector<float> outliers;    ///< of the floor on the air, in blocks with far more; or 0
    float floor = 0;                ///< in the other blocks

    void draw(SplitSamples& gain) const;
};

/// Without pilots the gain must be followed forwards from the head, by soft decisions on QPSK or
/// 16-QAM, up to the symbol `end`. It is then smoothed backwards.
///
/// The first try assumes fixed stations with crystal oscillators. With `any_channel` stiller and
/// livelier ones are tried too, and the one that leaves the least noise is taken.
FollowedGain
follow_gain(const PacketEstimate& estimate, Mapping mapping, size_t end, bool any_channel);

} // namespace gr::hamnet70::phy
