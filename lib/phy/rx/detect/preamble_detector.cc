// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/rx/detect/preamble_detector.h"

#include "phy/dsp/filter_design.h"
#include "phy/dsp/fir.h"
#include "phy/dsp/vectorize.h"
#include "phy/format/modulation.h"

namespace gr::hamnet70::phy {
namespace {

constexpr auto preamble_steps = [] {
    std::array<float, preamble_symbols - 1> steps{};
    for (size_t i = 0; i < steps.size(); i++)
        steps[i] = preamble[i] * preamble[i + 1] / steps.size();
    return steps;
}();
constexpr int64_t correlation_span = samples_per_symbol * (preamble_steps.size() - 1);

/// The correlation is 1 for a clean preamble and about 0.65 at an Es/N0 of 3 dB. Noise or data
/// passes 0.4 once in some 15000 samples, which costs acquisition little to turn down.
constexpr float threshold = 0.4F;
/// A peak stands once no higher one follows within four symbols, as a stronger echo would.
constexpr int64_t peak_reach = 4 * samples_per_symbol;

/// The carrier is not known yet, so this is not the matched filter. It passes most of a signal that
/// is 0.2 symbol rates off, and stops neighbours from 0.8 symbol rates on.
constexpr size_t low_pass_reach = 10;
constexpr double low_pass_cutoff = 0.59 / samples_per_symbol;

HAMNET70_VECTORIZE
void limit(float* samples, size_t count)
{
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        // Within 4% of the magnitude, and with no square to overflow or vanish at extreme levels.
        const float re = std::abs(samples[2 * i]);
        const float im = std::abs(samples[2 * i + 1]);
        const float scale = 1 / (0.96F * std::max(re, im) + 0.4F * std::min(re, im) + 1e-37F);
        samples[2 * i] *= scale;
        samples[2 * i + 1] *= scale;
    }
}

HAMNET70_VECTORIZE
void phase_steps(const float* limited, size_t count, float* steps)
{
    const float* later = limited + 2 * samples_per_symbol;
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        steps[2 * i] = later[2 * i] * limited[2 * i] + later[2 * i + 1] * limited[2 * i + 1];
        steps[2 * i + 1] = later[2 * i + 1] * limited[2 * i] - later[2 * i] * limited[2 * i + 1];
    }
}

HAMNET70_VECTORIZE
bool any_above_threshold(const float* correlation, size_t count)
{
    int above = 0;
#pragma omp simd reduction(| : above)
    for (size_t i = 0; i < count; i++) {
        const float re = correlation[2 * i];
        const float im = correlation[2 * i + 1];
        above |= re * re + im * im > threshold * threshold;
    }
    return above != 0;
}

/// How many outputs after `next` a window allows when each needs `reach` samples beyond its own.
size_t ready(const SampleWindow& window, int64_t reach, int64_t next)
{
    return std::max<int64_t>(window.end() - reach - next, 0);
}

} // namespace

PreambleDetector::PreambleDetector()
    : d_low_pass(kaiser_low_pass(low_pass_reach, low_pass_cutoff, 62)), d_input(low_pass_reach)
{
}

void PreambleDetector::process(SampleView samples, std::vector<Detection>& found)
{
    constexpr auto reach = static_cast<int64_t>(low_pass_reach);
    d_input.append(samples);

    const int64_t first_limited = d_limited.end();
    const auto limited = d_limited.extend(ready(d_input, reach, first_limited));
    fir(d_input.at(first_limited - reach), d_low_pass, limited);
    limit(floats_of(limited.data()), limited.size());
    d_input.forget_before(d_limited.end() - reach);

    const int64_t first_step = d_steps.end();
    const auto steps = d_steps.extend(ready(d_limited, samples_per_symbol, first_step));
    phase_steps(floats_of(d_limited.at(first_step)), steps.size(), floats_of(steps.data()));
    d_limited.forget_before(d_steps.end());

    d_correlation.resize(ready(d_steps, correlation_span, d_searched));
    fir(d_steps.at(d_searched), preamble_steps, d_correlation, samples_per_symbol);
    pick_peaks(found);
    d_steps.forget_before(d_searched);
}

void PreambleDetector::pick_peaks(std::vector<Detection>& found)
{
    constexpr size_t stretch = 128;
    for (SampleView rest = d_correlation; !rest.empty();) {
        const SampleView part = rest.first(std::min(rest.size(), stretch));
        rest = rest.subspan(part.size());
        if (!d_peak && !any_above_threshold(floats_of(part.data()), part.size())) {
            d_searched += std::ssize(part);
            continue;
        }
        for (const Sample value : part) {
            const float power = std::norm(value);
            if (power > (d_peak ? d_peak->power : threshold * threshold)) {
                d_peak = { { d_searched, std::arg(value) }, power };
            } else if (d_peak && d_searched - d_peak->detection.position >= peak_reach) {
                found.push_back(d_peak->detection);
                d_peak.reset();
            }
            d_searched++;
        }
    }
}

} // namespace gr::hamnet70::phy
