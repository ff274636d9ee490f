// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/dsp/sample_window.h"
#include "phy/rx/clean/impulse_fit.h"

#include <utility>

namespace gr::hamnet70::phy {

/// Watches the empty edges of the band for impulses. It subtracts those that ImpulseFit can
/// explain, and blanks longer ones: it sets their samples to exactly zero.
class ImpulseRemover
{
public:
    /// For the Downconverter that has this passband, in cycles a sample.
    ImpulseRemover(double passband, double sample_rate_hz);

    /// Returns the samples that are settled, which are valid until the next call. Only with
    /// `lookahead` are impulses found before they have gone out; without it they are merely
    /// counted, and nothing is held back.
    SampleView process(SampleView samples, bool lookahead);

    struct Count {
        size_t removed = 0;
        size_t clear = 0; ///< of those, the ones that can be nothing but impulses
    };
    /// Since the last call.
    Count take_count() { return std::exchange(d_count, {}); }

private:
    void inspect_block(bool lookahead);
    Count clean_block(bool is_wide);

    ImpulseFit d_fit;
    std::vector<float> d_high_pass;
    SampleWindow d_window;
    int64_t d_inspected = 0;
    int64_t d_released = 0;
    float d_floor = 0; ///< the usual power at the edges
    float d_credit_per_block;
    float d_credit; ///< impulses that may yet be fitted
    Count d_count;
};

} // namespace gr::hamnet70::phy
