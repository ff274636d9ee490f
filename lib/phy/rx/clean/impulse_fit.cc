// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/rx/clean/impulse_fit.h"

#include "phy/dsp/downconverter.h"
#include "phy/dsp/fir.h"
#include "phy/dsp/vector_maths.h"

#include <algorithm>

namespace gr::hamnet70::phy {
namespace {

constexpr size_t max_impulses = 4;
/// An impulse hides part of itself until the predictor has been fitted without it.
constexpr float evidence_at_first = 11;
/// Noise gets there about once an hour.
constexpr float evidence_needed = 24;
/// Added to the spectrum, so that nothing 40 dB below the signal is taken for an impulse.
constexpr double least_noise = 1e-4;
/// The window peaks where the impulses are, since a burst may have begun within the stretch.
constexpr size_t window_fall = 48;
constexpr size_t search_phases = 4;

} // namespace

ImpulseFit::ImpulseFit(double passband)
    : d_response(downconverter_response(passband, phases, reach + 1)),
      d_predictor_fit(stretch_samples, window_fall, order, least_noise)
{
}

size_t ImpulseFit::remove(Stretch& samples)
{
    std::vector<Impulse> impulses;
    if (!fit_predictor(samples))
        return 0;
    while (impulses.size() < max_impulses) {
        whiten(samples);
        const double time = search(search_begin, search_end);
        if (!(measure(time).evidence > evidence_at_first))
            break;
        const Stretch before = samples;
        add(impulses.emplace_back(refine(time)), -1, samples);
        if (!refit(impulses, samples) || !(impulses.back().evidence > evidence_needed)) {
            samples = before;
            return impulses.size() - 1;
        }
    }
    return impulses.size();
}

/// Each impulse again, with the others and its own share of the spectrum out of the way.
bool ImpulseFit::refit(std::span<Impulse> impulses, Stretch& samples)
{
    constexpr int max_rounds = 4;
    for (int round = 0; round < max_rounds; round++) {
        const float noise_before = d_predictor.noise;
        if (!fit_predictor(samples))
            return false;
        for (Impulse& impulse : impulses) {
            add(impulse, 1, samples);
            whiten(samples);
            const auto nearest = static_cast<size_t>(impulse.time);
            impulse = refine(
                search(std::max(nearest - 2, search_begin), std::min(nearest + 3, search_end)));
            add(impulse, -1, samples);
        }
        if (d_predictor.noise > 0.85F * noise_before)
            break;
    }
    return true;
}

bool ImpulseFit::fit_predictor(const Stretch& samples)
{
    d_predictor = d_predictor_fit.fit(samples.data());
    const SampleView taps = d_predictor.taps;
    for (size_t lag = 0; lag <= order; lag++)
        d_predictor_lags[lag] = correlation(taps.subspan(lag), taps.data()).real();
    return d_predictor.noise > 0;
}

/// Through the predictor forwards, and then backwards.
void ImpulseFit::whiten(const Stretch& samples)
{
    constexpr size_t first = search_begin - reach - 4;
    constexpr size_t count = stretch_samples - first;
    std::array<Sample, count + order> errors{};
    for (size_t k = 0; k <= order; k++)
        add_scaled({ &samples[first - k], count }, d_predictor.taps[k], errors.data());
    std::fill_n(&d_weighted[first], count, Sample());
    for (size_t k = 0; k <= order; k++)
        add_scaled({ &errors[k], count }, std::conj(d_predictor.taps[k]), &d_weighted[first]);
}

/// Element `reach - 1` is the sample that lies so far before the peak.
ImpulseFit::Shape ImpulseFit::shape_at(double fraction) const
{
    const double place = (2 - fraction) * phases;
    const auto whole = static_cast<size_t>(place);
    const auto part = static_cast<float>(place - static_cast<double>(whole));
    Shape shape;
    for (size_t i = 0; i < shape.size(); i++) {
        const float* pair = &d_response[whole + i * phases];
        shape[i] = pair[0] + part * (pair[1] - pair[0]);
    }
    return shape;
}

/// Behind the predictor.
float ImpulseFit::energy_of(const Shape& shape) const
{
    std::array<float, 2 * reach + order> padded{};
    std::copy(shape.begin(), shape.end(), padded.begin());
    Shape spread{};
    for (size_t lag = 0; lag <= order; lag++) {
        const float weight = (lag == 0 ? 1.0F : 2.0F) * d_predictor_lags[lag];
        for (size_t i = 0; i < shape.size(); i++)
            spread[i] += weight * padded[i + lag];
    }
    float energy = 0;
    for (size_t i = 0; i < shape.size(); i++)
        energy += shape[i] * spread[i];
    return energy;
}

ImpulseFit::Impulse ImpulseFit::measure(double time) const
{
    const auto whole = static_cast<size_t>(time);
    const Shape shape = shape_at(time - static_cast<double>(whole));
    const float energy = energy_of(shape);
    const Sample size = dot(&d_weighted[whole + 1 - reach], shape) / energy;
    return { time, size, std::norm(size) * energy / d_predictor.noise };
}

/// The best time to within an eighth of a sample.
double ImpulseFit::search(size_t begin, size_t end) const
{
    std::array<Sample, search_end - search_begin> storage;
    const std::span<Sample> sums = std::span(storage).first(end - begin);
    auto best_time = static_cast<double>(begin);
    float best = 0;
    for (size_t phase = 0; phase < search_phases; phase++) {
        const double fraction = static_cast<double>(phase) / search_phases;
        const Shape shape = shape_at(fraction);
        const float scale = 1 / energy_of(shape);
        fir(&d_weighted[begin + 1 - reach], shape, sums);
        for (size_t i = 0; i < sums.size(); i++) {
            if (const float explained = scale * std::norm(sums[i]); explained > best) {
                best = explained;
                best_time = static_cast<double>(begin + i) + fraction;
            }
        }
    }
    return best_time;
}

/// Parabolas through ever closer neighbours.
ImpulseFit::Impulse ImpulseFit::refine(double time) const
{
    Impulse best = measure(time);
    for (const double step : { 0.12, 0.03 }) {
        const double early = measure(best.time - step).evidence;
        const double late = measure(best.time + step).evidence;
        const double move = (late - early) / (2 * (2.0 * best.evidence - early - late));
        if (std::isfinite(move))
            best = measure(best.time +
                           step * std::copysign(std::min(std::abs(move), 2.0), late - early));
    }
    return best;
}

void ImpulseFit::add(const Impulse& impulse, float sign, Stretch& samples) const
{
    const auto whole = static_cast<size_t>(impulse.time);
    const Shape shape = shape_at(impulse.time - static_cast<double>(whole));
    for (size_t i = 0; i < shape.size(); i++)
        samples[whole + 1 - reach + i] += sign * shape[i] * impulse.size;
}

} // namespace gr::hamnet70::phy
