// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/dsp/fft.h"
#include "phy/rx/detect/baseband.h"

namespace gr::hamnet70::phy {

/// Finds packets with the robust head, down to -4 dB, where the preamble detector is long deaf.
///
/// Multiplied by an endless falling sweep, the packet's rising one becomes a tone, whenever it
/// begins and whatever its carrier. One small FFT for each block of symbols is then a coherent
/// search of all times and frequencies. The tone ties the two together, which leaves a search along
/// one line for the preamble.
class SweepDetector
{
public:
    static constexpr size_t block_symbols = 64;
    static constexpr int64_t block_samples = samples_per_symbol * block_symbols;
    /// How far before block_start() a step reads, and so where a packet that it finds may begin.
    static constexpr int64_t history = samples_per_symbol * 256;

    SweepDetector();

    int64_t block_start() const { return d_block * block_samples; }
    /// A step reads up to here.
    int64_t due() const;

    /// Searches the next block. The result is rough, and noise gives one a few times a second.
    std::optional<Acquisition> step(const SampleWindow& window, Baseband& scratch);
    void skip();

private:
    /// At the FFT's bins and halfway between them, in units of their mean.
    using Spectrum = std::array<float, 2 * block_symbols>;

    std::optional<Acquisition>
    find_preamble(const SampleWindow& window, double tone, double level, Baseband& scratch) const;

    std::vector<float> d_taps;
    int64_t d_block = 0;
    Spectrum d_last{};
    Fft d_fft{ block_symbols };
    std::array<std::array<Sample, block_symbols + 16>, 3> d_buffers;
};

} // namespace gr::hamnet70::phy
