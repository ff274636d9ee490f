// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/dsp/sample.h"
#include "phy/dsp/windowed_fft.h"

#include <array>

namespace gr::hamnet70::phy {

/// Takes narrow signals that are no steady carriers, such as FM voice, out of the short-time
/// spectrum. Our own signal goes with them in those bins; NotchFiller can bring it back.
/// Only bins that stand out beyond chance are touched, and blanked samples stay zero.
class BandExciser
{
public:
    static constexpr size_t frame_samples = 256;

    BandExciser() : d_fft(frame_samples) {}

    /// Returns the samples that are settled, which are valid until the next call. While it is
    /// off, that is all of them.
    SampleView process(SampleView samples, bool on);

private:
    using Bins = std::array<float, frame_samples>;

    bool weigh(std::span<const float> power, Bins& shares);

    WindowedFft d_fft;
    Samples d_input;
    Samples d_output;
    Samples d_settled;
    Bins d_mean_power{};
    double d_mean_level = 0;
    double d_variance = 0; ///< of a bin's mean power, if it holds no more than the plateau
};

} // namespace gr::hamnet70::phy
