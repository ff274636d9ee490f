// SPDX-License-Identifier: GPL-3.0-or-later
#include "search/plateaus.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <volk/volk.h>

namespace gr::hamnet70::search {
namespace {

/// A step is measured between so many cells on either side.
constexpr int reach = 4;
/// Peaks of less than twice this and one go.
constexpr int peak_reach = 3;
constexpr int margin = PlateauFinder::widest + 4 * reach;

/// In deviations of a cell's level, which is 0.18 for 32 powers. An Es/N0 of 0 dB raises the level
/// by 0.69, and by 0.45 for the shortest burst that works there. Noise passes a few times a second.
constexpr double least_step = 0.85;
constexpr double least_contrast = 1.45;
/// A synthetic recording has no noise, and its filters' side lobes would show instead.
constexpr float dynamic_range = 1e-8F;

/// Replaces each value by the result of `pick` over it and its neighbours.
template <int Reach, typename Pick>
void slide(std::vector<float>& values, std::vector<float>& scratch, Pick pick)
{
    scratch = values;
    for (int shift = 1; shift <= Reach; shift++)
#pragma omp simd
        for (size_t i = Reach; i < values.size() - Reach; i++)
            values[i] = pick(values[i], pick(scratch[i - shift], scratch[i + shift]));
}

} // namespace

std::span<const Plateau> PlateauFinder::find(std::span<const float> power, double powers_per_cell)
{
    d_min_step = static_cast<float>(least_step / std::sqrt(powers_per_cell));
    d_min_contrast = static_cast<float>(least_contrast / std::sqrt(powers_per_cell));
    d_found.clear();
    if (!take_levels(power))
        return {};
    cut_off_peaks();
    find_edges();
    for (auto low = d_edges.begin(); low != d_edges.end(); ++low) {
        for (auto high = low + 1; high != d_edges.end() && high->at - low->at <= widest; ++high) {
            const int centre = (low->at + high->at) / 2 - margin;
            if (high->at - low->at < narrowest || centre < 0 || centre >= std::ssize(power))
                continue;
            if (const float height = contrast(*low, *high); height > d_min_contrast)
                d_found.push_back(
                    { low->at - margin, high->at - margin, height, -mean(low->at, high->at) });
        }
    }
    const float highest = d_found.empty() ? 0 : *std::ranges::max_element(d_levels);
    for (Plateau& plateau : d_found)
        plateau.depth += highest;
    return d_found;
}

bool PlateauFinder::take_levels(std::span<const float> power)
{
    const float least = dynamic_range * *std::max_element(power.begin(), power.end());
    if (!std::isnormal(least))
        return false;
    const size_t cells = power.size();
    d_scratch.resize(cells + 2 * margin);
    size_t cell = (cells - margin % cells) % cells;
    for (float& value : d_scratch) {
        value = power[cell] + least;
        cell = cell + 1 == cells ? 0 : cell + 1;
    }
    d_levels.resize(d_scratch.size());
    volk_32f_log2_32f(d_levels.data(), d_scratch.data(), d_levels.size());
    slide<1>(d_levels, d_scratch, std::plus());
    for (float& level : d_levels)
        level *= std::numbers::ln2_v<float> / 3;
    return true;
}

/// The lowest and then the highest of each neighbourhood: steps and notches stay where they are.
void PlateauFinder::cut_off_peaks()
{
    slide<peak_reach>(d_levels, d_scratch, [](float a, float b) { return a < b ? a : b; });
    slide<peak_reach>(d_levels, d_scratch, [](float a, float b) { return a > b ? a : b; });
}

void PlateauFinder::find_edges()
{
    std::vector<float>& steps = d_scratch;
    const int size = static_cast<int>(d_levels.size());
    std::fill(steps.begin(), steps.end(), 0);
    for (int k = 0; k < reach; k++)
#pragma omp simd
        for (int at = reach; at < size - reach; at++)
            steps[at] += (d_levels[at + k] - d_levels[at - 1 - k]) / reach;

    d_edges.clear();
    for (int at = 3 * reach; at < size - 3 * reach; at++) {
        if (std::abs(steps[at]) < d_min_step)
            continue;
        const bool rises = steps[at] > 0;
        const auto around = std::span(steps).subspan(at - reach, 2 * reach + 1);
        const auto steepest =
            rises ? std::ranges::max_element(around) : std::ranges::min_element(around);
        if (&*steepest == &steps[at])
            d_edges.push_back({ at, rises });
    }
}

float PlateauFinder::mean(int from, int to) const
{
    return std::accumulate(&d_levels[from], &d_levels[to], 0.0F) / static_cast<float>(to - from);
}

/// Signals may fill most of the band, and a radio's filter lowers its ends.
float PlateauFinder::noise_floor() const
{
    constexpr size_t enough = 64;
    const size_t cells = d_levels.size() - 2 * margin;
    std::vector<float> some;
    for (size_t cell = 0; cell < cells; cell += std::max<size_t>(1, cells / enough))
        some.push_back(d_levels[margin + cell]);
    const auto low = some.begin() + std::ssize(some) / 4;
    std::nth_element(some.begin(), low, some.end());
    return *low;
}

float PlateauFinder::contrast(const Edge& low, const Edge& high) const
{
    const int from = low.at + reach - 1;
    const int to = high.at - reach + 1;
    const float top = mean(from, to);
    const float dip = *std::min_element(&d_levels[from], &d_levels[to]);
    const auto above = [&](float side) { return dip > side + d_min_step / 2 ? top - side : 0; };
    float height = INFINITY;
    if (low.rises)
        height = above(mean(low.at - 1 - reach, low.at - 1));
    if (!high.rises)
        height = std::min(height, above(mean(high.at + 1, high.at + 1 + reach)));
    // A stronger neighbour hides what lies beside it. Noise is nearly always above the floor.
    if ((!low.rises || high.rises) && height > d_min_contrast)
        height = std::min(height, above(noise_floor() + d_min_step));
    return height;
}

} // namespace gr::hamnet70::search
