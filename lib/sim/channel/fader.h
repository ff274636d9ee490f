// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/dsp/sample.h"

#include <array>
#include <cstdint>

namespace gr::hamnet70::sim {

struct FadingConfig {
    double doppler_hz = 0;   ///< zero for no fading; a car at 100 km/h has 40 Hz on 70 cm
    double direct_db = -100; ///< the direct path over the scattered ones: Rice's K

    /// Throws std::invalid_argument, naming the value that is out of range.
    void check(double sample_rate_hz) const;
};

/// Flat Rician fading of unit mean power, as a sum of rays from all around.
class Fader
{
public:
    Fader(double sample_rate_hz, uint32_t seed);

    /// Multiplies samples that begin at this position in time by the path's gain.
    void apply(const FadingConfig& config, uint64_t position, std::span<phy::Sample> samples) const;

    std::complex<double> gain_at(const FadingConfig& config, uint64_t position) const;

private:
    struct Ray {
        double shift; ///< as a share of the Doppler frequency
        double phase;
    };

    double d_sample_rate_hz;
    std::array<Ray, 16> d_rays{};
};

} // namespace gr::hamnet70::sim
