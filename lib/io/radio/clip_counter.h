// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/dsp/sample.h"

#include <algorithm>
#include <atomic>
#include <cstdint>

namespace gr::hamnet70::io {

/// Estimates how many of a radio's samples reach full scale, before filters hide that.
class ClipCounter
{
public:
    void inspect(phy::SampleView samples)
    {
        uint64_t clipped = 0;
        for (; d_next < samples.size(); d_next += stride)
            clipped += std::max(std::abs(samples[d_next].real()),
                                std::abs(samples[d_next].imag())) > full_scale;
        d_next -= samples.size();
        d_clipped += stride * clipped;
    }

    uint64_t clipped() const { return d_clipped; }

private:
    static constexpr size_t stride = 31;       ///< a prime, to fall in step with no tone
    static constexpr float full_scale = 0.99F; ///< 8 bits end at 127/128

    size_t d_next = 0;
    std::atomic<uint64_t> d_clipped = 0;
};

} // namespace gr::hamnet70::io
