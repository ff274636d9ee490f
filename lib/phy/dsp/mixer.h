// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/dsp/sample.h"

#include <array>

namespace gr::hamnet70::phy {

/// Multiplies a stream by gain * exp(j * radians_per_sample * n).
/// The phase advances in double precision, so it neither drifts nor depends on chunk sizes.
class Mixer
{
public:
    explicit Mixer(double radians_per_sample, std::complex<double> gain = 1);

    /// `out` may be the same array as `in`.
    void mix(SampleView in, Sample* out);

private:
    static constexpr size_t period = 64;

    std::array<Sample, period> d_turns;
    std::complex<double> d_period_turn = 1;
    std::complex<double> d_period_start;
    size_t d_index = 0;
};

} // namespace gr::hamnet70::phy
