// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/rx/detect/preamble_detector.h"

#include "phy/dsp/filter_design.h"
#include "phy/dsp/fir.h"
#include "phy/dsp/vectorize.h"
#include "phy/format/modulation.h"

namespace gr::hamnet70::phy {
namespace {

constexpr size_t step_count = preamble_symbols - 1;
constexpr size_t correlation_span = samples_per_symbol * (step_count - 1);
constexpr size_t values_per_symbol = 2 * samples_per_symbol;
/// The size of a step in 16 bits. With the limiter's error, the sum of all of them just fits.
constexpr float step_scale = 448;

/// The correlation is 1 for a clean preamble and about 0.65 at an Es/N0 of 3 dB. Noise or data
/// passes 0.4 once in some 15000 samples, which costs acquisition little to turn down.
constexpr float threshold = 0.4F * step_scale * step_count;
constexpr auto clear_power = static_cast<int32_t>(threshold * threshold);
/// Among echoes each path has only its share of it. Noise passes 0.3 once in 300 samples.
constexpr float faint_threshold = 0.3F * step_scale * step_count;
constexpr auto threshold_power = static_cast<int32_t>(faint_threshold * faint_threshold);
/// A peak stands once no higher one follows within four symbols, as a stronger echo would.
constexpr int64_t peak_reach = 4 * samples_per_symbol;

/// The carrier is not known yet, so this is not the matched filter. It passes most of a signal that
/// is 0.2 symbol rates off, and stops neighbours from 0.8 symbol rates on.
constexpr size_t low_pass_reach = 10;
/// Zeros ahead of it make 24 taps, which fir() runs faster than 21.
constexpr size_t low_pass_padding = 3;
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
void phase_steps(const float* limited, size_t count, int16_t* steps)
{
    const float* later = limited + values_per_symbol;
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        const float re = later[2 * i] * limited[2 * i] + later[2 * i + 1] * limited[2 * i + 1];
        const float im = later[2 * i + 1] * limited[2 * i] - later[2 * i] * limited[2 * i + 1];
        steps[2 * i] = static_cast<int16_t>(step_scale * re);
        steps[2 * i + 1] = static_cast<int16_t>(step_scale * im);
    }
}

HAMNET70_VECTORIZE
void pair_up(const int16_t* steps, size_t count, int16_t* sums, int16_t* differences)
{
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        sums[i] = static_cast<int16_t>(steps[i] + steps[i + values_per_symbol]);
        differences[i] = static_cast<int16_t>(steps[i] - steps[i + values_per_symbol]);
    }
}

/// The preamble's steps are all +1 or -1, so two of them take one addition of a sum or a
/// difference.
HAMNET70_VECTORIZE
void correlate(const int16_t* sums, const int16_t* differences, size_t count, int16_t* out)
{
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        int16_t total = 0;
#pragma GCC unroll 31
        for (size_t k = 0; k < step_count; k += 2) {
            const int16_t pair =
                (preamble[k] == preamble[k + 2] ? sums : differences)[i + k * values_per_symbol];
            total =
                static_cast<int16_t>(preamble[k] == preamble[k + 1] ? total + pair : total - pair);
        }
        out[i] = total;
    }
}

inline int32_t power_of(const int16_t* value) { return value[0] * value[0] + value[1] * value[1]; }

inline bool any_above_threshold(const int16_t* correlation, size_t count)
{
    int32_t highest = 0;
#pragma omp simd reduction(max : highest)
    for (size_t i = 0; i < count; i++) {
        const int32_t power = power_of(correlation + 2 * i);
        highest = power > highest ? power : highest;
    }
    return highest > threshold_power;
}

/// How many outputs after `next` a window allows when each needs `reach` samples beyond its own.
size_t ready(const SampleWindow& window, int64_t reach, int64_t next)
{
    return std::max<int64_t>(window.end() - reach - next, 0);
}

} // namespace

PreambleDetector::PreambleDetector()
    : d_low_pass(kaiser_low_pass(low_pass_reach, low_pass_cutoff, 62)),
      d_input(low_pass_reach + low_pass_padding)
{
    d_low_pass.insert(d_low_pass.begin(), low_pass_padding, 0);
}

void PreambleDetector::process(SampleView samples, std::vector<Detection>& found)
{
    constexpr auto reach = static_cast<int64_t>(low_pass_reach);
    constexpr auto reach_back = static_cast<int64_t>(low_pass_reach + low_pass_padding);
    d_input.append(samples);

    const int64_t first_limited = d_limited.end();
    const auto limited = d_limited.extend(ready(d_input, reach, first_limited));
    fir(d_input.at(first_limited - reach_back), d_low_pass, limited);
    limit(floats_of(limited.data()), limited.size());
    d_input.forget_before(d_limited.end() - reach_back);

    const int64_t first_step = d_searched + static_cast<int64_t>(d_step_count);
    const size_t new_steps = ready(d_limited, samples_per_symbol, first_step);
    for (auto* values : { &d_steps, &d_pair_sums, &d_pair_differences, &d_correlation })
        values->resize(std::max(values->size(), 2 * (d_step_count + new_steps)));
    phase_steps(floats_of(d_limited.at(first_step)), new_steps, d_steps.data() + 2 * d_step_count);
    d_limited.forget_before(first_step + static_cast<int64_t>(new_steps));
    d_step_count += new_steps;
    if (d_step_count <= correlation_span)
        return;

    const size_t count = d_step_count - correlation_span;
    pair_up(d_steps.data(), 2 * d_step_count - values_per_symbol, d_pair_sums.data(),
            d_pair_differences.data());
    correlate(d_pair_sums.data(), d_pair_differences.data(), 2 * count, d_correlation.data());
    pick_peaks(count, found);
    std::copy_n(&d_steps[2 * count], 2 * correlation_span, d_steps.begin());
    d_step_count = correlation_span;
}

HAMNET70_VECTORIZE
void PreambleDetector::pick_peaks(size_t count, std::vector<Detection>& found)
{
    constexpr size_t stretch = 32;
    for (size_t first = 0; first < count; first += stretch) {
        const size_t end = std::min(first + stretch, count);
        if (!d_peak && !any_above_threshold(&d_correlation[2 * first], end - first)) {
            d_searched += static_cast<int64_t>(end - first);
            continue;
        }
        for (size_t i = first; i < end; i++) {
            const int16_t* value = &d_correlation[2 * i];
            const int32_t power = power_of(value);
            if (power > (d_peak ? d_peak->power : threshold_power)) {
                d_peak = { { d_searched, power > clear_power ? std::atan2(value[1], value[0]) : 0,
                             power <= clear_power },
                           power };
            } else if (d_peak && d_searched - d_peak->detection.position >= peak_reach) {
                found.push_back(d_peak->detection);
                d_peak.reset();
            }
            d_searched++;
        }
    }
}

} // namespace gr::hamnet70::phy
