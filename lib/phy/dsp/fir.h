// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/dsp/sample.h"

namespace gr::hamnet70::phy {

/// out[i] = sum of taps[j] * in[i + j * spacing]; `in` must reach that far and not overlap `out`.
/// It vectorises across outputs, which for short filters beats a VOLK dot product for each.
void fir(const Sample* in, std::span<const float> taps, std::span<Sample> out, size_t spacing = 1);

struct FirBranch {
    const Sample* in;
    std::span<const float> taps;
};

/// The sum of two such filters, as in a polyphase decimator.
void fir_pair(const FirBranch& first, const FirBranch& second, std::span<Sample> out);

/// One output of such a filter. VOLK 2.5's dot product faults on taps that are not aligned.
Sample dot(const Sample* in, std::span<const float> taps);

/// Deals `pairs` pairs of samples out to two arrays, for filters that decimate by two.
void deinterleave(const Sample* in, size_t pairs, Sample* even, Sample* odd);

} // namespace gr::hamnet70::phy
