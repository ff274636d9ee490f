// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/channel/multipath.h"

#include "common/require.h"
#include "common/text.h"
#include "phy/dsp/filter_design.h"
#include "phy/dsp/fir.h"

#include <algorithm>
#include <numbers>

namespace gr::hamnet70::sim {
namespace {

constexpr double wavelength_m = 3e8 / 435e6;
constexpr size_t interpolator_reach = 4;

struct Profile {
    std::array<double, 6> delays_us;
    std::array<double, 6> levels_db;
    double direct_db = -100; ///< the part of the first path that does not fade, over the rest of it
};

constexpr std::array<Profile, 3> profiles{ {
    { { 0, 0.1, 0.2, 0.3, 0.4, 0.5 }, { 0, -4, -8, -12, -16, -20 }, 6.6 },
    { { 0, 0.2, 0.5, 1.6, 2.3, 5 }, { -3, 0, -2, -6, -8, -10 } },
    { { 0, 0.1, 0.3, 0.5, 15, 17.2 }, { 0, -1.5, -4.5, -7.5, -8, -17.7 } },
} };

/// Delays by interpolator_reach - 1 samples and the fraction. The oldest sample's tap comes first.
std::vector<float> interpolator_for(double fraction)
{
    constexpr size_t phases = 256;
    static const auto prototype =
        phy::kaiser_low_pass(interpolator_reach * phases, 0.5 / phases, 70);
    const auto phase = static_cast<size_t>(std::lrint(fraction * phases));
    std::vector<float> taps;
    for (size_t tap = 0; tap < 2 * interpolator_reach; tap++)
        taps.push_back(phases * prototype[tap * phases + phase]);
    return taps;
}

} // namespace

std::optional<Terrain> parse_terrain(std::string_view name)
{
    const auto* found = std::find(terrain_names.begin(), terrain_names.end(), to_lower(name));
    if (found == terrain_names.end())
        return std::nullopt;
    return static_cast<Terrain>(found - terrain_names.begin());
}

void MultipathConfig::check() const { require_range("the speed in km/h", km_per_h, 0, 500); }

phy::Sample Multipath::Path::gain_at(uint64_t position) const
{
    return phy::Sample(amplitude * fader.gain_at(fading, position));
}

Multipath::Multipath(const MultipathConfig& config,
                     double sample_rate_hz,
                     double symbol_rate_hz,
                     uint32_t seed)
    : d_config(config), d_knot_samples(1 + static_cast<uint64_t>(100e-6 * sample_rate_hz))
{
    config.check();
    if (config.terrain == Terrain::clear)
        return;
    const Profile& profile = profiles.at(static_cast<size_t>(config.terrain) - 1);
    double total = 0;
    for (const double level_db : profile.levels_db)
        total += std::pow(10, level_db / 10);
    for (uint32_t i = 0; i < profile.delays_us.size(); i++) {
        const double delay = profile.delays_us[i] * 1e-6 * sample_rate_hz;
        d_paths.push_back(
            { delay,
              interpolator_for(delay - std::floor(delay)),
              std::sqrt(std::pow(10, profile.levels_db[i] / 10) / total),
              { config.km_per_h / 3.6 / wavelength_m, i == 0 ? profile.direct_db : -100 },
              Fader(sample_rate_hz, seed * 8 + i) });
    }
    d_history = static_cast<size_t>(d_paths.back().delay_samples) + 2 * interpolator_reach - 1;
    d_input.resize(d_history);
    if (config.km_per_h == 0)
        scale_to_unit_power(sample_rate_hz / symbol_rate_hz);
}

void Multipath::scale_to_unit_power(double samples_per_symbol)
{
    constexpr int probes = 128;
    double power = 0;
    for (int probe = 0; probe < probes; probe++) {
        const double cycles = ((probe + 0.5) / probes - 0.5) / samples_per_symbol;
        std::complex<double> response;
        for (const Path& path : d_paths)
            response += std::complex<double>(path.gain_at(0)) *
                        std::polar(1.0, -2 * std::numbers::pi * cycles * path.delay_samples);
        power += std::norm(response) / probes;
    }
    for (Path& path : d_paths)
        path.amplitude /= std::sqrt(power);
}

void Multipath::apply(uint64_t position, std::span<phy::Sample> samples)
{
    if (d_paths.empty())
        return;
    if (position != d_next_position)
        d_input.assign(d_history, {});
    d_next_position = position + samples.size();
    d_input.insert(d_input.end(), samples.begin(), samples.end());
    d_delayed.resize(samples.size());
    std::fill(samples.begin(), samples.end(), phy::Sample());
    for (const Path& path : d_paths) {
        const size_t oldest = static_cast<size_t>(path.delay_samples) + 2 * interpolator_reach - 1;
        phy::fir(&d_input[d_history - oldest], path.interpolator, d_delayed);
        uint64_t knot = position - position % d_knot_samples;
        phy::Sample after = path.gain_at(knot);
        for (size_t i = 0; i < samples.size(); knot += d_knot_samples) {
            const phy::Sample before = after;
            if (path.fading.doppler_hz > 0)
                after = path.gain_at(knot + d_knot_samples);
            const phy::Sample slope = (after - before) / static_cast<float>(d_knot_samples);
            const size_t end = std::min<size_t>(knot + d_knot_samples - position, samples.size());
            for (auto step = static_cast<float>(position + i - knot); i < end; i++, step++)
                samples[i] += phy::times(d_delayed[i], before + step * slope);
        }
    }
    d_input.erase(d_input.begin(), d_input.end() - static_cast<ptrdiff_t>(d_history));
}

} // namespace gr::hamnet70::sim
