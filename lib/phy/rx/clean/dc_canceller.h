// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/dsp/mixer.h"

namespace gr::hamnet70::phy {

/// Subtracts a radio's DC spike when it lies inside the channel.
///
/// A plain high-pass filter would notch every signal, and ring after a strong burst for long enough
/// to drown a weak one. This weights each block's mean by how quiet the block is, and subtracts
/// nothing until the average stands well clear of chance.
class DcCanceller
{
public:
    /// Where the input's DC has come to lie in the channel.
    explicit DcCanceller(double radians_per_sample);

    void process(std::span<Sample> samples);

private:
    static constexpr size_t block_samples = 64;
    using Block = std::array<Sample, block_samples>;

    void learn_from_block();

    Mixer d_mixer;
    Block d_tone; ///< the spike at unit size
    Block d_block;
    size_t d_filled = 0;
    std::complex<double> d_weighted_sum;
    double d_weight = 0;
    Sample d_spike;
};

} // namespace gr::hamnet70::phy
