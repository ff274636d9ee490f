// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/channel/fader.h"

#include "common/require.h"

#include <numbers>
#include <random>

namespace gr::hamnet70::sim {
namespace {

/// The gain is worked out this seldom, and runs straight in between.
constexpr uint64_t knot_samples = 32;

} // namespace

void FadingConfig::check(double sample_rate_hz) const
{
    require_range("the Doppler shift", doppler_hz, 0, sample_rate_hz / 400);
    require_range("the direct path's level", direct_db, -100, 100);
}

Fader::Fader(double sample_rate_hz, uint32_t seed) : d_sample_rate_hz(sample_rate_hz)
{
    std::mt19937 random(seed);
    std::uniform_real_distribution<double> share(0, 1);
    // One ray from each sector of a half circle, so that no two have the same shift.
    for (size_t i = 0; i < d_rays.size(); i++) {
        const double angle = std::numbers::pi * (static_cast<double>(i) + share(random)) /
                             static_cast<double>(d_rays.size());
        d_rays[i] = { std::cos(angle), 2 * std::numbers::pi * share(random) };
    }
}

std::complex<double> Fader::gain_at(const FadingConfig& config, uint64_t position) const
{
    const double turned =
        2 * std::numbers::pi * config.doppler_hz * static_cast<double>(position) / d_sample_rate_hz;
    std::complex<double> scattered;
    for (const Ray& ray : d_rays)
        scattered += std::polar(1.0, ray.shift * turned + ray.phase);
    const double direct = std::pow(10, config.direct_db / 10);
    return (std::sqrt(direct) + scattered / std::sqrt(static_cast<double>(d_rays.size()))) /
           std::sqrt(direct + 1);
}

void Fader::apply(const FadingConfig& config,
                  uint64_t position,
                  std::span<phy::Sample> samples) const
{
    if (config.doppler_hz == 0)
        return;
    uint64_t knot = position - position % knot_samples;
    phy::Sample before(gain_at(config, knot));
    phy::Sample after(gain_at(config, knot + knot_samples));
    for (phy::Sample& sample : samples) {
        if (position == knot + knot_samples) {
            knot = position;
            before = after;
            after = phy::Sample(gain_at(config, knot + knot_samples));
        }
        const float part = static_cast<float>(position++ - knot) / knot_samples;
        sample = phy::times(sample, before + part * (after - before));
    }
}

} // namespace gr::hamnet70::sim
