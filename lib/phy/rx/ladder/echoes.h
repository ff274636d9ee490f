// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/rx/ladder/packet_estimate.h"

#include <array>

namespace gr::hamnet70::phy {

/// A packet's echoes, from 7 symbols early to 24 late, relative to its gain.
class Echoes
{
public:
    /// Improves the estimate from the first `rows` of the symbols as they came, before any
    /// equaliser. Only echoes that stand clear of chance are taken up. Returns whether there are
    /// any.
    bool learn(SampleView raw, const PacketEstimate& estimate, size_t rows);

    /// Sets the estimate's received symbols, by the linear filter of least mean square error.
    void equalise(SampleView raw, PacketEstimate& estimate) const;

private:
    static constexpr size_t early = 7;

    std::array<Sample, 32> d_taps{}; ///< beyond the direct path's 1
    float d_noise = 1;               ///< what they leave unexplained, relative to the signal
};

} // namespace gr::hamnet70::phy
