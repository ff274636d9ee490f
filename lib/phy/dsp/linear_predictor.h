// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/dsp/sample.h"

#include <array>

namespace gr::hamnet70::phy {

/// The filter that whitens a stretch of samples. Its first tap is 1, so its output is what the
/// samples before could not foretell.
struct LinearPredictor {
    static constexpr size_t max_order = 16;

    std::array<Sample, max_order + 1> taps{ 1 };
    float power = 0; ///< of the samples
    float noise = 0; ///< behind the filter
};

/// Fits predictors under a window that peaks late, so that they suit the newest samples.
class PredictorFit
{
public:
    /// The window rises until `fall` samples before its end. White noise of `least_noise` times the
    /// samples' power is added, which limits how deep the filter can cut.
    PredictorFit(size_t length, size_t fall, size_t order, double least_noise);

    /// For `length` samples. The result's noise is zero if they are all zero or too large.
    LinearPredictor fit(const Sample* samples);

private:
    size_t d_order;
    double d_least_noise;
    std::vector<float> d_window;
    Samples d_windowed;
};

} // namespace gr::hamnet70::phy
