// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/rx/demodulate/neighbours.h"

#include "phy/dsp/vector_maths.h"
#include "phy/dsp/vectorize.h"

#include <bit>
#include <numbers>
#include <numeric>

namespace gr::hamnet70::phy {
namespace {

/// Multiples of the floor. Chance stays below the first, and so do the peaks that echoes make.
constexpr float outstanding = 5;
constexpr float skirt = 1.7F;

/// Half of a channel for FM or DMR, and a little for its skirts.
constexpr double station_reach_hz = 7e3;

/// Without it the ends of a strong station would splatter over the spectrum.
constexpr size_t taper_symbols = 12;

/// A burst's own ramps are a tone at the edge of the band. This is the most that they add to the
/// energy of a bin that lies so many cycles a symbol from there.
float ramps_spectrum(float distance)
{
    return std::min(float{ lead_symbols * lead_symbols }, 0.1F / (distance * distance + 1e-9F));
}

HAMNET70_VECTORIZE
void add(const SplitSamples& part, float factor, float scale, SplitSamples& sum)
{
    const size_t size = sum.size();
    HAMNET70_INDEPENDENT
    for (size_t k = 0; k < size; k++)
        sum.set(k, scale * (sum[k] + factor * part[k]));
}

HAMNET70_VECTORIZE
float expected_power(const Reals& weights, size_t heard)
{
    float sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t k = 0; k < heard; k++)
        sum += 1 / weights[k];
    return sum / static_cast<float>(heard);
}

/// A track follows each symbol by the share error * weight. Scaled up to make good for that, the
/// residual is what it would be without that symbol's own say. Returns the mean share.
HAMNET70_VECTORIZE
float make_good(const Reals& errors, Residual& residual, std::span<float> extra)
{
    float taken = 0;
    for (size_t b = 0; b < extra.size(); b++) {
        BlockTerms shares;
        BlockTerms noise;
        HAMNET70_INDEPENDENT
        for (size_t i = 0; i < block_symbols; i++) {
            const size_t k = b * block_symbols + i;
            shares[i] = lesser(errors[k] * residual.weights[k], 0.7F);
            residual.left.set(k, 1 / (1 - shares[i]) * residual.left[k]);
            noise[i] = errors[k] / (1 - shares[i]);
        }
        extra[b] += sum_of(noise) / block_symbols;
        taken += sum_of(shares);
    }
    return taken / static_cast<float>(residual.size());
}

/// The share of each cell that is interference; empty if nothing stands out.
std::vector<float> shares_to_filter(std::span<const float> levels, float floor)
{
    const size_t cells = levels.size();
    std::vector<float> shares;
    for (size_t peak = 0; peak < cells; peak++) {
        if (!(levels[peak] > outstanding * floor))
            continue;
        shares.resize(cells);
        for (const size_t step : { size_t{ 1 }, cells - 1 })
            for (size_t cell = step == 1 ? peak : (peak + step) % cells;
                 shares[cell] == 0 && levels[cell] > skirt * floor; cell = (cell + step) % cells)
                shares[cell] = 1 - floor / levels[cell];
    }
    return shares;
}

} // namespace

Neighbours::Neighbours(double symbol_rate_hz)
    : d_symbol_rate_hz(symbol_rate_hz), d_track(symbol_rate_hz)
{
}

float Neighbours::remove(Residual& residual, size_t heard, std::span<float> extra)
{
    const float expected = expected_power(residual.weights, heard);
    Spectrum spectrum = analyse(residual.left, heard, expected);
    d_found = find_stations(spectrum, residual.size());
    const auto stations = std::span(d_stations).first(d_found);
    if (stations.empty())
        return 0;
    follow(stations, residual, heard);
    float taken = 0;
    for (const Station& station : stations)
        taken += make_good(station.errors, residual, extra);

    spectrum = analyse(residual.left, heard, expected / (1 - std::min(taken, 0.5F)));
    if (const auto shares = shares_to_filter(spectrum.levels, spectrum.floor); !shares.empty()) {
        const float share =
            std::reduce(shares.begin(), shares.end()) / static_cast<float>(shares.size());
        d_part.resize(residual.size());
        extract(spectrum, shares, d_part);
        add(d_part, -1, 1 / (1 - share), residual.left);
        for (float& noise : extra)
            noise += spectrum.floor * share / (1 - share);
        taken += share;
    }
    for (size_t k = 0; k < residual.size(); k++) {
        residual.noise[k] += extra[k / block_symbols];
        residual.weights[k] /= 1 + residual.weights[k] * extra[k / block_symbols];
    }
    return std::min(taken, 0.9F);
}

double Neighbours::effort() const
{
    const auto turns = static_cast<double>(std::max<size_t>(2 * d_found, 1) - 1);
    return turns * (0.5 + 7 / static_cast<double>(d_track.step()));
}

Neighbours::Spectrum Neighbours::analyse(const SplitSamples& left, size_t heard, float expected)
{
    const size_t size = std::bit_ceil(std::max<size_t>(left.size(), 256));
    Fft& fft = d_ffts.try_emplace(size, size).first->second;
    const std::span<Sample> time = fft.time();
    left.read(0, time.first(heard));
    std::fill(&time[heard - 1] + 1, time.data() + size, Sample());
    for (size_t k = 0; k < taper_symbols; k++) {
        const float rise = (static_cast<float>(k) + 0.5F) / taper_symbols;
        time[k] *= rise * rise * (3 - 2 * rise);
        time[heard - 1 - k] *= rise * rise * (3 - 2 * rise);
    }
    const SampleView bins = fft.forward();
    d_bins.assign(bins.begin(), bins.end());

    // Three cells together hold at least 6 independent bins, and in a long packet some 24.
    const size_t per_cell = std::bit_ceil(std::clamp<size_t>(heard / 256, 2, 6) * size / heard);
    std::vector<float> powers(size / per_cell);
    for (size_t cell = 0; cell < powers.size(); cell++)
        powers[cell] =
            mean_power(bins.subspan(cell * per_cell, per_cell)) / static_cast<float>(heard);
    const size_t cells = powers.size();
    for (size_t cell = 0; cell < cells; cell++) {
        const float from_edge =
            std::abs((static_cast<float>(cell) + 0.5F) / static_cast<float>(cells) - 0.5F);
        const float ramps = ramps_spectrum(from_edge) / static_cast<float>(heard);
        powers[cell] = std::max(powers[cell] - ramps, std::min(powers[cell], expected));
    }
    Spectrum spectrum{ &fft, powers, 0 };
    for (size_t cell = 0; cell < cells; cell++)
        spectrum.levels[cell] =
            (powers[(cell + cells - 1) % cells] + powers[cell] + powers[(cell + 1) % cells]) / 3;
    powers = spectrum.levels;
    std::nth_element(powers.begin(), powers.begin() + std::ssize(powers) / 2, powers.end());
    spectrum.floor = std::max(expected, powers[cells / 2]);
    return spectrum;
}

/// The given share of each cell, as samples.
void Neighbours::extract(const Spectrum& spectrum,
                         std::span<const float> shares,
                         SplitSamples& part)
{
    Fft& fft = *spectrum.fft;
    const size_t per_cell = spectrum.bins_per_cell();
    for (size_t cell = 0; cell < shares.size(); cell++) {
        const float scale = shares[cell] / static_cast<float>(fft.size());
        for (size_t bin = cell * per_cell; bin < (cell + 1) * per_cell; bin++)
            fft.bins()[bin] = scale * d_bins[bin];
    }
    part.write(0, fft.backward().first(part.size()));
}

/// Leaves a rough guess at each in d_stations, the strongest first, and returns their number.
size_t Neighbours::find_stations(Spectrum spectrum, size_t size)
{
    const std::vector<float> levels = spectrum.levels;
    std::vector<float>& unclaimed = spectrum.levels;
    const auto cells = std::ssize(levels);
    const auto wrapped = [&](ptrdiff_t cell) { return static_cast<size_t>(cell & (cells - 1)); };
    const auto reach = std::min<ptrdiff_t>(
        std::lrint(station_reach_hz / d_symbol_rate_hz * static_cast<double>(cells)) + 1,
        cells / 4);
    size_t found = 0;
    while (found < max_followed) {
        const ptrdiff_t peak =
            std::max_element(unclaimed.begin(), unclaimed.end()) - unclaimed.begin();
        if (!(unclaimed[peak] > outstanding * spectrum.floor))
            break;
        if (levels[wrapped(peak - 1)] > levels[peak] || levels[wrapped(peak + 1)] > levels[peak]) {
            unclaimed[peak] = 0; // the skirt of one that has been found
            continue;
        }
        auto centre = static_cast<double>(peak);
        for (int round = 0; round < 2; round++) {
            const ptrdiff_t middle = std::lrint(centre);
            double sum = 1e-30;
            double moment = 0;
            for (ptrdiff_t cell = middle - reach; cell <= middle + reach; cell++) {
                const double excess = std::max(unclaimed[wrapped(cell)] - spectrum.floor, 0.0F);
                sum += excess;
                moment += excess * static_cast<double>(cell);
            }
            centre = moment / sum;
        }
        std::vector<float> shares(levels.size());
        for (ptrdiff_t cell = std::lrint(centre) - reach; cell <= std::lrint(centre) + reach;
             cell++)
            shares[wrapped(cell)] =
                1 - spectrum.floor /
                        std::max(std::exchange(unclaimed[wrapped(cell)], 0), spectrum.floor);
        unclaimed[peak] = 0;
        Station& station = d_stations[found++];
        const auto per_cell = static_cast<double>(spectrum.bins_per_cell());
        station.frequency =
            2 * std::numbers::pi * (centre + 0.5 - 0.5 / per_cell) / static_cast<double>(cells);
        station.samples.resize(size);
        extract(spectrum, shares, station.samples);
        const float share = std::reduce(shares.begin(), shares.end()) / static_cast<float>(cells);
        station.errors.assign(size, share * spectrum.floor);
    }
    return found;
}

/// One at a time, with the best guess at the others out of the way.
HAMNET70_VECTORIZE
void Neighbours::follow(std::span<Station> stations, Residual& residual, size_t heard)
{
    const size_t size = residual.size();
    for (const Station& station : stations)
        add(station.samples, -1, 1, residual.left);
    for (size_t turn = 0; turn < 2 * stations.size() - 1; turn++) {
        Station& station = stations[turn % stations.size()];
        d_weights = residual.weights;
        for (const Station& other : stations)
            for (size_t k = 0; k < size && &other != &station; k++)
                d_weights[k] /= 1 + d_weights[k] * other.errors[k];
        std::fill(d_weights.data() + heard, d_weights.data() + size, 0.0F);
        add(station.samples, 1, 1, residual.left);
        d_track.follow(residual.left, d_weights, station.frequency, station.samples,
                       station.errors);
        add(station.samples, -1, 1, residual.left);
        // The track's loose end lies beyond the packet, and must not count for its last block.
        const size_t last = heard - taper_symbols;
        std::fill(station.errors.data() + last, station.errors.data() + size, station.errors[last]);
    }
    for (size_t k = heard; k < size; k++)
        residual.left.set(k, {});
}

} // namespace gr::hamnet70::phy
