// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/dsp/fft.h"

namespace gr::hamnet70::phy {

/// One frame of a short-time spectrum under a Hann window, and the way back. Bin 0 is the centre.
class WindowedFft
{
public:
    /// Frames that lie size() / overlap apart add up to the stream again.
    static constexpr size_t overlap = 4;

    explicit WindowedFft(size_t size);

    size_t size() const { return d_power.size(); }

    /// Transforms size() samples, and returns the power in each bin. White noise of power 1
    /// gives 1.
    std::span<const float> analyse(const Sample* frame);

    /// Subtracts so large a share of each bin of the last frame from size() samples.
    void subtract(std::span<const float> shares, Sample* frame);

private:
    std::vector<float> d_window; ///< each value twice, for I and Q
    std::vector<float> d_power;
    Fft d_fft;
};

} // namespace gr::hamnet70::phy
