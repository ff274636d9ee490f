// SPDX-License-Identifier: GPL-3.0-or-later
#include "search/signal_spotter.h"

#include <cmath>
#include <numbers>
#include <utility>

namespace gr::hamnet70::search {
namespace {

constexpr double bins_for_slowest = 16;
constexpr double max_block = 1 << 18;
/// Blocks overlap by half, so a window of two such steps has 32 independent powers in a bin.
constexpr int64_t finest_blocks_per_step = 32;
/// Enough to measure a symbol rate at the receiver's limit.
constexpr int64_t max_steps_per_signal = 12;
/// A signal's first window reaches a step back, and its end shows after two more.
constexpr int64_t steps_of_delay = 4;
constexpr double same_edge_cells = 4;
/// Of a strong signal, in symbol rates.
constexpr double greatest_width = 1.4;

} // namespace

SignalSpotter::SignalSpotter(double sample_rate_hz,
                             double slowest_hz,
                             double fastest_hz,
                             int64_t max_delay)
    : d_sample_rate_hz(sample_rate_hz),
      d_block(quick_fft_size(std::min(bins_for_slowest * sample_rate_hz / slowest_hz, max_block))),
      d_periodogram(d_block.size())
{
    const double widest_bins =
        std::min(greatest_width * fastest_hz / sample_rate_hz, 0.9) * std::ssize(d_block);
    for (size_t bins = 1; bins == 1 || PlateauFinder::narrowest * bins < widest_bins; bins *= 2) {
        const int64_t blocks = std::max<int64_t>(finest_blocks_per_step / bins, 1);
        const int64_t steps = max_delay / (blocks * hop()) - steps_of_delay;
        const std::vector<float> cells(d_block.size() / bins);
        d_octaves.push_back(
            { bins, blocks, std::clamp<int64_t>(steps, 2, max_steps_per_signal), cells, cells });
    }
}

int64_t SignalSpotter::delay() const
{
    return (max_steps_per_signal + steps_of_delay) * finest_blocks_per_step * hop();
}

std::vector<Signal> SignalSpotter::process(const SampleHistory& history)
{
    std::vector<Signal> found;
    while (start_of(d_blocks) + std::ssize(d_block) <= history.end())
        add_block(history, found);
    return found;
}

std::vector<Signal> SignalSpotter::finish(const SampleHistory& history)
{
    std::vector<Signal> found;
    while (start_of(d_blocks) < history.end())
        add_block(history, found);
    for (Octave& octave : d_octaves) {
        if (d_blocks % octave.blocks_per_step != 0)
            end_step(octave, (d_blocks - 1) / octave.blocks_per_step, found);
        end_step(octave, (d_blocks - 1) / octave.blocks_per_step + 1, found);
        for (const Track& track : std::exchange(octave.tracks, {}))
            report(octave, track, found);
    }
    return found;
}

void SignalSpotter::add_block(const SampleHistory& history, std::vector<Signal>& found)
{
    const int64_t start = start_of(d_blocks++);
    if (start < 0 || !history.copy(start, d_block)) {
        std::ranges::fill(d_block, 0);
        history.copy(std::max<int64_t>(start, 0),
                     std::span(d_block).subspan(std::max<int64_t>(-start, 0)));
    }
    const auto power = d_periodogram.measure(d_block);
    d_cells.assign(power.begin(), power.end());
    for (Octave& octave : d_octaves) {
        float* cells = d_cells.data();
        const size_t count = power.empty() ? 0 : octave.this_step.size();
        for (size_t i = 0; octave.bins_per_cell > 1 && i < count; i++)
            cells[i] = cells[2 * i] + cells[2 * i + 1];
#pragma omp simd
        for (size_t i = 0; i < count; i++)
            octave.this_step[i] += cells[i];
        if (d_blocks % octave.blocks_per_step == 0)
            end_step(octave, (d_blocks - 1) / octave.blocks_per_step, found);
    }
}

void SignalSpotter::end_step(Octave& octave, int64_t step, std::vector<Signal>& found)
{
    std::vector<float>& window = octave.last_step;
    std::ranges::transform(window, octave.this_step, window.begin(), std::plus());
    const auto powers = static_cast<double>(octave.bins_per_cell * octave.blocks_per_step);
    for (const Plateau& plateau : d_finder.find(window, powers))
        follow(octave, plateau, step);
    std::swap(octave.this_step, octave.last_step);
    std::ranges::fill(octave.this_step, 0);

    std::erase_if(octave.tracks, [&](const Track& track) {
        const bool due =
            step - track.last_step >= 2 || step - track.first_step + 1 >= octave.max_steps;
        if (due)
            report(octave, track, found);
        return due;
    });
}

void SignalSpotter::follow(Octave& octave, const Plateau& plateau, int64_t step)
{
    const auto track = std::ranges::find_if(octave.tracks, [&](const Track& known) {
        return std::abs(known.low - plateau.low) <= same_edge_cells &&
               std::abs(known.high - plateau.high) <= same_edge_cells;
    });
    const double weight = plateau.contrast * plateau.contrast;
    if (track == octave.tracks.end()) {
        octave.tracks.push_back({ 1.0 * plateau.low, 1.0 * plateau.high, weight, plateau.contrast,
                                  plateau.depth, step, step });
        return;
    }
    track->weight += weight;
    track->low += (plateau.low - track->low) * weight / track->weight;
    track->high += (plateau.high - track->high) * weight / track->weight;
    track->contrast = std::max(track->contrast, plateau.contrast);
    track->depth = std::min(track->depth, plateau.depth);
    track->last_step = step;
}

void SignalSpotter::report(const Octave& octave,
                           const Track& track,
                           std::vector<Signal>& found) const
{
    // Windows overlap, so a burst shows in two. Noise seldom does.
    if (track.first_step == track.last_step)
        return;
    const double bin_hz = d_sample_rate_hz / static_cast<double>(d_block.size());
    const double cell_hz = bin_hz * static_cast<double>(octave.bins_per_cell);
    const double centre_hz =
        (track.low + track.high) / 2 * cell_hz - (d_sample_rate_hz + bin_hz) / 2;
    found.push_back({ .centre_hz = std::remainder(centre_hz, d_sample_rate_hz),
                      .width_hz = (track.high - track.low) * cell_hz,
                      .begin = start_of((track.first_step - 1) * octave.blocks_per_step),
                      .end = start_of((track.last_step + 1) * octave.blocks_per_step) + hop(),
                      .contrast_db = 10 * std::numbers::log10e * track.contrast,
                      .depth_db = 10 * std::numbers::log10e * track.depth,
                      .windows = track.last_step - track.first_step + 1 });
}

} // namespace gr::hamnet70::search
