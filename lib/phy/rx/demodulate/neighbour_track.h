// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/dsp/adaptive_smoother.h"
#include "phy/dsp/split_samples.h"

namespace gr::hamnet70::phy {

/// Follows one narrow station through a packet, by its phase and its level.
///
/// A filter would take all of our signal in the station's band, 12 kHz of it. But FM and DMR have a
/// nearly constant envelope, and their phase holds little beyond 3 kHz, so following them takes a
/// quarter as much. Pilots and sure symbols count for more, which lessens even that.
class NeighbourTrack
{
public:
    explicit NeighbourTrack(double symbol_rate_hz);

    /// `station` holds a rough guess at it, around a frequency in radians a symbol, and gets a
    /// better one from `samples`. The weights are the inverse of the power of all else there.
    /// `errors` gets the variance of the result's error.
    void follow(const SplitSamples& samples,
                const Reals& weights,
                double frequency,
                SplitSamples& station,
                Reals& errors);

    size_t step() const { return d_step; }

private:
    void start(const SplitSamples& station);
    void draw();
    void measure(const Reals& weights);

    size_t d_step; ///< symbols from point to point
    std::vector<double> d_phases;
    std::vector<double> d_levels;
    std::vector<AdaptiveSmoother::Measurement> d_measured_phases;
    std::vector<AdaptiveSmoother::Measurement> d_measured_levels;
    AdaptiveSmoother d_phase_smoother;
    AdaptiveSmoother d_level_smoother;
    SplitSamples d_samples; ///< with the station at zero frequency
    SplitSamples d_turns;   ///< its phase at each symbol
    Reals d_level;
    SplitSamples d_errors;
};

} // namespace gr::hamnet70::phy
