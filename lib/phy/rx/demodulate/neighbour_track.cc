// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/rx/demodulate/neighbour_track.h"

#include "phy/dsp/vectorize.h"

#include <numbers>

namespace gr::hamnet70::phy {
namespace {

/// Ten points for a cycle of the highest audio frequency, between which cubics are right to -55 dB.
constexpr double points_per_s = 25e3;
constexpr int measurements = 3;
constexpr int fits_per_measurement = 2;

/// Catmull and Rom's cubic through points that lie in the middle of every `step` values, less
/// whole turns if they are phases.
void interpolate(std::span<const double> points, size_t step, bool phases, Reals& values)
{
    constexpr double two_pi = 2 * std::numbers::pi;
    const auto last = std::ssize(points) - 1;
    const auto point = [&](ptrdiff_t i) { // straight on beyond the ends
        const ptrdiff_t inner = std::clamp<ptrdiff_t>(i, 0, last - 1);
        return i == inner ? points[i]
                          : points[inner] + static_cast<double>(i - inner) *
                                                (points[inner + 1] - points[inner]);
    };
    const float per_value = 1 / static_cast<float>(step);
    const float offset = step % 2 == 0 ? per_value / 2 : 0;
    size_t k = 0;
    for (ptrdiff_t i = -1; k < values.size(); i++) {
        const double here = point(i);
        const auto before = static_cast<float>(point(i - 1) - here);
        const auto next = static_cast<float>(point(i + 1) - here);
        const auto after = static_cast<float>(point(i + 2) - here);
        const auto a = static_cast<float>(phases ? here - two_pi * std::rint(here / two_pi) : here);
        const float b = (next - before) / 2;
        const float c = before + 2 * next - after / 2;
        const float d = (after - before - 3 * next) / 2;
        for (size_t j = i < 0 ? step - step / 2 : 0; j < step && k < values.size(); j++) {
            const float t = offset + per_value * static_cast<float>(j);
            values[k++] = a + t * (b + t * (c + t * d));
        }
    }
}

/// Replaces the angles in `re` by their cosines and sines, to within -90 dB up to two turns.
HAMNET70_VECTORIZE
void to_phasors(SplitSamples& values)
{
    const size_t size = values.size();
    HAMNET70_INDEPENDENT
    for (size_t k = 0; k < size; k++) {
        const float x = greater(lesser(values.re[k], 12), -12) / 8;
        const float square = x * x;
        Pair turn{ 1 + square * (-1.0F / 2 + square * (1.0F / 24 - square / 720)),
                   x * (1 + square * (-1.0F / 6 + square * (1.0F / 120 - square / 5040))) };
        turn = turn * turn;
        turn = turn * turn;
        values.set(k, turn * turn);
    }
}

} // namespace

NeighbourTrack::NeighbourTrack(double symbol_rate_hz)
    : d_step(static_cast<size_t>(std::clamp(std::round(symbol_rate_hz / points_per_s), 1.0, 48.0)))
{
}

HAMNET70_VECTORIZE
void NeighbourTrack::follow(const SplitSamples& samples,
                            const Reals& weights,
                            double frequency,
                            SplitSamples& station,
                            Reals& errors)
{
    const size_t size = samples.size();
    d_samples = samples;
    d_samples.turn(0, -frequency);
    station.turn(0, -frequency);
    start(station);
    for (int round = 0; round < measurements; round++) {
        draw();
        measure(weights);
        for (int fit = 0; fit < fits_per_measurement; fit++)
            d_phase_smoother.improve(d_phases, d_measured_phases);
        for (int fit = 0; fit < (round == 0 ? fits_per_measurement : 1); fit++)
            d_level_smoother.improve(d_levels, d_measured_levels);
    }
    draw();
    HAMNET70_INDEPENDENT
    for (size_t k = 0; k < size; k++)
        station.set(k, d_level[k] * d_turns[k]);
    station.turn(0, frequency);

    const std::vector<double> of_phase = d_phase_smoother.variances();
    const std::vector<double> of_level = d_level_smoother.variances();
    errors.resize(size);
    for (size_t i = 0; i < d_levels.size(); i++)
        std::fill_n(errors.data() + i * d_step, std::min(d_step, size - i * d_step),
                    static_cast<float>(of_level[i] +
                                       std::min(of_phase[i], 1.0) * d_levels[i] * d_levels[i]));
}

void NeighbourTrack::start(const SplitSamples& station)
{
    const size_t points = (station.size() + d_step - 1) / d_step;
    d_phases.resize(points);
    d_levels.resize(points);
    Pair last{ 1, 0 };
    double phase = 0;
    for (size_t i = 0; i < points; i++) {
        const size_t middle = std::min(i * d_step + d_step / 2, station.size() - 1);
        const Pair value = 0.5F * (station[middle] + station[middle - (d_step + 1) % 2]);
        const Pair turn = value * conj(std::exchange(last, value));
        d_phases[i] = phase += std::atan2(turn.im, turn.re);
        d_levels[i] = std::sqrt(norm(value));
    }
}

void NeighbourTrack::draw()
{
    d_turns.resize(d_samples.size());
    d_level.resize(d_samples.size());
    interpolate(d_phases, d_step, true, d_turns.re);
    interpolate(d_levels, d_step, false, d_level);
    to_phasors(d_turns);
}

void NeighbourTrack::measure(const Reals& weights)
{
    const size_t size = d_samples.size();
    d_errors.resize(size);
    HAMNET70_INDEPENDENT
    for (size_t k = 0; k < size; k++)
        d_errors.set(k, weights[k] * (d_samples[k] * conj(d_turns[k]) - Pair{ d_level[k], 0 }));
    d_measured_phases.resize(d_phases.size());
    d_measured_levels.resize(d_phases.size());
    for (size_t i = 0; i < d_phases.size(); i++) {
        Pair error{};
        float weight = 1e-6F;
        for (size_t k = i * d_step; k < std::min((i + 1) * d_step, size); k++) {
            error = error + d_errors[k];
            weight += weights[k];
        }
        const double level = std::copysign(std::abs(d_levels[i]) + 1e-4, d_levels[i]);
        d_measured_levels[i] = { d_levels[i] + error.re / weight, 2 * weight };
        d_measured_phases[i] = { d_phases[i] + std::clamp(error.im / (weight * level), -3.0, 3.0),
                                 2 * weight * level * level };
    }
}

} // namespace gr::hamnet70::phy
