// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/dsp/sample.h"

#include <memory>

namespace gr::hamnet70::search {

/// The power spectrum of one Hann-windowed block. White noise of power 1 gives 1 in every bin.
class Periodogram
{
public:
    /// The size is even. FFTW allows one thread at a time to make or destroy these.
    explicit Periodogram(size_t size);
    ~Periodogram();

    size_t size() const { return d_window.size(); }

    /// Bin size() / 2 is the centre. Empty if a sample is not finite or is absurdly large.
    /// Valid until the next call.
    std::span<const float> measure(phy::SampleView block);

private:
    struct Transform;
    std::vector<float> d_window;
    std::vector<float> d_power;
    std::unique_ptr<Transform> d_transform;
};

} // namespace gr::hamnet70::search
