// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/rx/clean/channel_spectrum.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace gr::hamnet70::phy {
namespace {

/// Chance gets a bin this far above the plateau once in a million spectra. The lines of a repeating
/// payload stay below it too.
constexpr float sharp_ratio = 20;
/// The same for the mean of nine bins.
constexpr float broad_ratio = 7;
constexpr int broad_reach = 4;
/// Echoes bend the plateau, so a sharp peak must also stand above one of its own flanks.
constexpr int flank_reach = 8;
/// Half the width of an FM voice signal. A hump is never measured over more of the spectrum than
/// the second figure, in cycles a sample.
constexpr double hump_reach_hz = 10e3;
constexpr double max_hump_reach = 0.09;
/// What fills nearly all of its reach is an edge in time: a burst begins or ends in the spectrum.
constexpr double max_spread = 0.4;
/// Echoes raise humps on our own signal, but none that holds this share of it.
constexpr double least_broad_share = 0.3;

float bin_at(std::span<const float> power, ptrdiff_t bin)
{
    return power[static_cast<size_t>(bin) & (power.size() - 1)];
}

float mean_around(std::span<const float> power, ptrdiff_t bin, int reach)
{
    float sum = 0;
    for (int step = -reach; step <= reach; step++)
        sum += bin_at(power, bin + step);
    return sum / static_cast<float>(2 * reach + 1);
}

Hump measure(std::span<const float> power, ptrdiff_t bin, int reach, float level)
{
    const auto size = static_cast<double>(power.size());
    double rest = 0; // other narrow signals count for little in it
    for (ptrdiff_t other = bin + reach + 1; other < bin - reach + std::ssize(power); other++)
        rest += std::min(bin_at(power, other), 10 * level);
    double sum = 0;
    double moment = 0;
    double square_moment = 0;
    for (int step = -reach; step <= reach; step++) {
        const double value = bin_at(power, bin + step);
        const double excess = value > 4 * level ? value - level : 0;
        sum += excess;
        moment += excess * step;
        square_moment += excess * step * step;
    }
    const double mean = moment / sum;
    const float flank = std::min(mean_around(power, bin - flank_reach - 3, flank_reach),
                                 mean_around(power, bin + flank_reach + 3, flank_reach));
    // Exact for a tone under a Hann window.
    const double below = std::sqrt(bin_at(power, bin - 1));
    const double top = std::sqrt(bin_at(power, bin));
    const double above = std::sqrt(bin_at(power, bin + 1));
    const double fraction = 2 * (above - below) / (below + 2 * top + above);
    return { .peak = (static_cast<double>(bin) + fraction) / size,
             .is_sharp = bin_at(power, bin) > sharp_ratio * std::max(level, 0.7F * flank),
             .centre = (static_cast<double>(bin) + mean) / size,
             .spread = std::sqrt(std::max(square_moment / sum - mean * mean, 0.0)) / size,
             .power = sum / size,
             .share = sum / rest };
}

} // namespace

float plateau_level(std::span<const float> power)
{
    std::array<float, 12> groups{};
    const size_t width = power.size() / 32;
    for (size_t group = 0; group < groups.size(); group++) {
        const float* first = &power[(group + 32 - groups.size() / 2) % 32 * width];
        float sum = 0;
#pragma omp simd reduction(+ : sum)
        for (size_t bin = 0; bin < width; bin++)
            sum += first[bin];
        groups[group] = sum < INFINITY ? sum : INFINITY; // NaN cannot be sorted
    }
    std::nth_element(groups.begin(), groups.begin() + 6, groups.end());
    return groups[6] / static_cast<float>(width);
}

bool has_twin(std::span<const float> power, size_t bin)
{
    const auto own = static_cast<ptrdiff_t>(bin);
    const size_t from_edge = bin % (power.size() / 2);
    // They lie half a symbol rate from a carrier that is at most a fifth of it off.
    return from_edge > power.size() / 8 && from_edge < 3 * power.size() / 8 &&
           6 * mean_around(power, own + std::ssize(power) / 2, 1) > mean_around(power, own, 1);
}

std::optional<Hump> find_hump(std::span<const float> power, double sample_rate_hz)
{
    const float level = plateau_level(power);
    const auto edge = static_cast<ptrdiff_t>(watched_band * static_cast<double>(power.size()));
    std::optional<ptrdiff_t> best;
    float highest = broad_ratio * level;
    for (ptrdiff_t bin = -edge; bin <= edge && level > 0; bin++) {
        const float value = bin_at(power, bin);
        if (value > highest && value < INFINITY &&
            value >= std::max(bin_at(power, bin - 1), bin_at(power, bin + 1)) &&
            (value > sharp_ratio * level ||
             mean_around(power, bin, broad_reach) > broad_ratio * level) &&
            !has_twin(power, static_cast<size_t>(bin) & (power.size() - 1))) {
            highest = value;
            best = bin;
        }
    }
    if (!best)
        return std::nullopt;
    const auto size = static_cast<double>(power.size());
    const int reach =
        std::max(static_cast<int>(std::min(hump_reach_hz / sample_rate_hz, max_hump_reach) * size),
                 2 * broad_reach);
    const Hump hump = measure(power, *best, reach, level);
    const bool stands_out = hump.is_sharp || hump.share > least_broad_share;
    return stands_out && hump.spread * size < max_spread * reach ? std::optional(hump)
                                                                 : std::nullopt;
}

} // namespace gr::hamnet70::phy
