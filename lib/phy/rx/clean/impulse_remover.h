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
    explicit ImpulseRemover(double passband);

    /// Returns the samples that are settled, which are valid until the next call. Only with
    /// `lookahead` are impulses found before they have gone out; without it they are merely
    /// counted, and nothing is held back.
    SampleView process(SampleView samples, bool lookahead);

    /// Impulses since the last call.
    size_t take_count() { return std::exchange(d_count, 0); }

private:
    void inspect_block(bool lookahead);
    size_t clean_block();

    ImpulseFit d_fit;
    std::vector<float> d_high_pass;
    SampleWindow d_window;
    int64_t d_inspected = 0;
    int64_t d_released = 0;
    float d_floor = 0; ///< the usual power at the edges
    float d_credit;    ///< impulses that may yet be fitted
    size_t d_count = 0;
};

} // namespace gr::hamnet70::phy
