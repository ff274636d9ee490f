// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/rx/clean/dc_canceller.h"

#include "phy/dsp/vectorize.h"

#include <algorithm>

namespace gr::hamnet70::phy {
namespace {

/// The average remembers about 8000 symbols.
constexpr double memory = 1 - 1.0 / 256;
/// In variances of the average; chance gets there with probability e^-25.
constexpr double significant = 25;
/// In variances of a block's mean. A block this far off shows that a carrier has ended or moved.
constexpr double contradicting = 16;

struct Moments {
    std::complex<double> mean; ///< of the part that turns with the tone
    double power;
};

/// In double precision, since the squares of the levels that we take do not fit a float.
HAMNET70_VECTORIZE
Moments measure(const float* samples, const float* tone, size_t count)
{
    double re = 0;
    double im = 0;
    double power = 0;
#pragma omp simd reduction(+ : re, im, power)
    for (size_t i = 0; i < count; i++) {
        const double x = samples[2 * i] * tone[2 * i] + samples[2 * i + 1] * tone[2 * i + 1];
        const double y = samples[2 * i + 1] * tone[2 * i] - samples[2 * i] * tone[2 * i + 1];
        re += x;
        im += y;
        power += x * x + y * y;
    }
    const auto size = static_cast<double>(count);
    return { { re / size, im / size }, power / size };
}

} // namespace

DcCanceller::DcCanceller(double radians_per_sample) : d_mixer(radians_per_sample) {}

void DcCanceller::process(std::span<Sample> samples)
{
    while (!samples.empty()) {
        if (d_filled == 0) {
            d_tone.fill(1);
            d_mixer.mix(d_tone, d_tone.data());
        }
        const auto part = samples.first(std::min(samples.size(), block_samples - d_filled));
        samples = samples.subspan(part.size());
        std::copy(part.begin(), part.end(), &d_block[d_filled]);
        for (size_t i = 0; d_spike != Sample() && i < part.size(); i++)
            part[i] -= times(d_spike, d_tone[d_filled + i]);
        d_filled = (d_filled + part.size()) % block_samples;
        if (d_filled == 0)
            learn_from_block();
    }
}

void DcCanceller::learn_from_block()
{
    const auto [mean, power] =
        measure(floats_of(d_block.data()), floats_of(d_tone.data()), block_samples);
    // A signal fills half of the band, so it has half as many independent samples.
    const double variance = std::max(power - std::norm(mean), 1e-9 * power) / (block_samples / 2.0);
    const bool contradicts =
        d_spike != Sample() &&
        std::norm(mean - std::complex<double>(d_spike)) > contradicting * (variance + 1 / d_weight);
    if (contradicts || power == 0) {
        d_weighted_sum = d_weight = 0;
        d_spike = 0;
        return;
    }
    d_weighted_sum = memory * d_weighted_sum + mean / variance;
    d_weight = memory * d_weight + 1 / variance;
    const std::complex<double> average = d_weighted_sum / d_weight;
    d_spike = std::norm(average) * d_weight > significant ? Sample(average) : Sample();
}

} // namespace gr::hamnet70::phy
