// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/radio/level_meter.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace gr::hamnet70::io {
namespace {

constexpr size_t wide_stride = 13;  // a prime, to fall in step with no tone
constexpr float full_scale = 0.99F; // 8 bits end at 127/128
// Short enough for the pause between two turns, and long enough to be good to 0.3 dB.
constexpr size_t symbols_per_level = 200;

double mean_dbfs(float energy, size_t count)
{
    return 10 * std::log10(std::max(energy / static_cast<double>(count), 1e-20));
}

} // namespace

LevelMeter::LevelMeter(double samples_per_symbol)
    : d_samples_per_mean(static_cast<size_t>(std::lround(samples_per_symbol))),
      d_width_db(10 * std::log10(static_cast<double>(d_samples_per_mean) / samples_per_symbol))
{
}

std::optional<Level> LevelMeter::measure(phy::SampleView wide, phy::SampleView narrow)
{
    add_wide(wide);
    add_narrow(narrow);
    const size_t symbols = d_sums.narrow_samples / d_samples_per_mean;
    if (symbols < symbols_per_level || d_sums.wide_samples == 0)
        return std::nullopt;
    const Sums sums = std::exchange(d_sums, {});
    return Level{ mean_dbfs(sums.wide_energy, sums.wide_samples),
                  mean_dbfs(sums.channel_energy, symbols) + d_width_db };
}

void LevelMeter::add_wide(phy::SampleView samples)
{
    uint64_t clipped = 0;
    for (; d_next_wide < samples.size(); d_next_wide += wide_stride, d_sums.wide_samples++) {
        const float in_phase = std::abs(samples[d_next_wide].real());
        const float quadrature = std::abs(samples[d_next_wide].imag());
        d_sums.wide_energy += in_phase * in_phase + quadrature * quadrature;
        clipped += std::max(in_phase, quadrature) > full_scale;
    }
    d_next_wide -= samples.size();
    d_clipped += wide_stride * clipped;
}

// The mean over a symbol lets as much noise through as the receiver's matched filter does.
void LevelMeter::add_narrow(phy::SampleView samples)
{
    const float weight = 1 / static_cast<float>(d_samples_per_mean);
    size_t in_mean = d_sums.narrow_samples % d_samples_per_mean;
    for (const phy::Sample sample : samples) {
        d_sums.symbol += sample;
        if (++in_mean == d_samples_per_mean) {
            d_sums.channel_energy += std::norm(weight * std::exchange(d_sums.symbol, {}));
            in_mean = 0;
        }
    }
    d_sums.narrow_samples += samples.size();
}

} // namespace gr::hamnet70::io
