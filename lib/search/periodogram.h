// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/dsp/fft.h"

namespace gr::hamnet70::search {

/// The least size from `wanted` up, and from 16, that is 4, 5 or 6 times a power of two. FFTW is
/// quick at those, and there are few of them.
size_t quick_fft_size(double wanted);

/// The power spectrum of one Hann-windowed block. White noise of power 1 gives 1 in every bin.
class Periodogram
{
public:
    /// The size is even.
    explicit Periodogram(size_t size);

    size_t size() const { return d_window.size(); }

    /// Bin size() / 2 is the centre. Empty if a sample is not finite or is absurdly large.
    /// Valid until the next call.
    std::span<const float> measure(phy::SampleView block);

private:
    std::vector<float> d_window;
    std::vector<float> d_power;
    phy::Fft d_fft;
};

} // namespace gr::hamnet70::search
