// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/rx/detect/acquisition.h"

#include "phy/dsp/fir.h"
#include "phy/dsp/timing_error.h"
#include "phy/dsp/vectorize.h"
#include "phy/format/modulation.h"
#include "phy/rx/detect/baseband.h"

#include <numbers>

namespace gr::hamnet70::phy {
namespace {

using Symbols = std::array<Sample, preamble_symbols>;
constexpr float symbol_count = preamble_symbols;

/// The share of the power that the preamble must explain: an Es/N0 of -2 dB. Noise gets there with
/// probability 0.62^62 for each place and frequency tried, about once in two weeks.
constexpr float min_explained = 0.38F;
/// Among echoes several paths must explain this share together, which noise does as seldom.
constexpr float min_explained_by_paths = 0.58F;
constexpr int combined_paths = 5;
constexpr int echo_reach = 20;
/// What one of them, or a preamble whose timing and frequency are not yet refined, must explain.
constexpr float min_explained_at_first = 0.18F;

/// The detector's frequency is searched this many steps each way. A step is a quarter of the
/// distance from the correlation's peak to its first null.
constexpr int search_steps = 10;
constexpr double search_step = 0.025;

/// The correlation with the preamble at a frequency offset, and its derivative by that offset.
struct Correlation {
    Sample value;
    Sample moment; ///< the same sum weighted by distance from the reference symbol
};

Correlation correlate(const Symbols& symbols, double frequency)
{
    const Sample step(std::polar(1.0, -frequency));
    Sample turn(std::polar(1.0, frequency * reference_symbol));
    Correlation sum{};
    for (size_t k = 0; k < preamble_symbols; k++) {
        const Sample term = preamble[k] * times(symbols[k], turn);
        sum.value += term;
        sum.moment += static_cast<float>(static_cast<double>(k) - reference_symbol) * term;
        turn = times(turn, step);
    }
    return sum;
}

double search_frequency(const Symbols& symbols)
{
    // Horner's rule for all frequencies at once; the phase of the result does not matter here.
    constexpr size_t bins = 2 * search_steps + 1;
    using Row = std::array<float, bins>;
    static const auto turns = [] {
        std::array<Row, 2> parts{};
        for (int bin = 0; bin < static_cast<int>(bins); bin++) {
            parts[0][bin] = static_cast<float>(std::cos((bin - search_steps) * search_step));
            parts[1][bin] = static_cast<float>(std::sin((bin - search_steps) * search_step));
        }
        return parts;
    }();
    Row re{};
    Row im{};
    for (size_t k = 0; k < preamble_symbols; k++) {
        const Sample term = preamble[k] * symbols[k];
        for (size_t bin = 0; bin < bins; bin++) {
            const float turned_re = re[bin] * turns[0][bin] - im[bin] * turns[1][bin];
            im[bin] = re[bin] * turns[1][bin] + im[bin] * turns[0][bin] + term.imag();
            re[bin] = turned_re + term.real();
        }
    }
    for (size_t bin = 0; bin < bins; bin++)
        re[bin] = re[bin] * re[bin] + im[bin] * im[bin];
    return static_cast<double>(std::max_element(re.begin(), re.end()) - re.begin() - search_steps) *
           search_step;
}

/// One Newton step towards the correlation's peak.
double refine_frequency(const Symbols& symbols, double frequency)
{
    constexpr double mean_square_distance = (symbol_count * symbol_count - 1) / 12;
    const Correlation sum = correlate(symbols, frequency);
    const double slope =
        times(sum.moment, std::conj(sum.value)).imag() / (std::norm(sum.value) + 1e-9);
    return frequency + std::clamp(slope / mean_square_distance, -search_step, search_step);
}

struct Fit {
    double frequency;
    Sample gain;
    float noise;     ///< relative to the gain's power
    float explained; ///< share of the power
    double lateness; ///< symbols
};

Fit fit_preamble(const Symbols& symbols, double rough_frequency)
{
    Fit fit{ .frequency = refine_frequency(symbols, rough_frequency) };
    fit.gain = correlate(symbols, fit.frequency).value / symbol_count;
    const float power = std::norm(fit.gain);
    if (!(power > 1e-6F))
        return fit;

    std::array<float, preamble_symbols> in_phase{};
    const Sample step(std::polar(1.0, -fit.frequency));
    Sample turn = times(Sample(std::polar(1.0, fit.frequency * reference_symbol)),
                        std::conj(fit.gain) / power);
    float residual = 0;
    for (size_t k = 0; k < preamble_symbols; k++) {
        const Sample symbol = times(symbols[k], turn);
        in_phase[k] = symbol.real();
        residual += std::norm(symbol - preamble[k]);
        turn = times(turn, step);
    }
    fit.noise = residual / (symbol_count - 2); // four real parameters were fitted
    fit.explained = symbol_count / (symbol_count + residual);
    const float error = timing_error(in_phase.data(), preamble.data(), preamble_symbols);
    fit.lateness = std::clamp(error / (timing_error_slope * symbol_count), -0.5F, 0.5F);
    return fit;
}

/// The share of the power that the best few paths explain, each taken out before the next is
/// sought.
float explained_by_paths(Symbols symbols)
{
    const auto overlap = [](int delay) {
        return std::pair{ static_cast<size_t>(std::max(delay, 0)),
                          preamble_symbols - std::abs(delay) };
    };
    const float power = mean_power(symbols);
    for (int path = 0; path < combined_paths; path++) {
        int best_delay = 0;
        Sample best_gain;
        float most = 0;
        for (int delay = -echo_reach; delay <= echo_reach; delay++) {
            const auto [first, count] = overlap(delay);
            const Sample sum = dot(&symbols[first], { &preamble[first - delay], count });
            if (const float explained = std::norm(sum) / static_cast<float>(count);
                explained > most) {
                most = explained;
                best_delay = delay;
                best_gain = sum / static_cast<float>(count);
            }
        }
        const auto [first, count] = overlap(best_delay);
        for (size_t k = first; k < first + count; k++)
            symbols[k] -= preamble[k - best_delay] * best_gain;
    }
    return 1 - mean_power(symbols) / power;
}

double rough_level(const SampleWindow& window, int64_t position)
{
    std::array<Sample, samples_per_symbol * preamble_symbols> samples;
    window.read(position, window.end(), samples);
    double sum = 0;
    for (const Sample sample : samples)
        sum += std::norm(std::complex<double>(sample));
    return std::sqrt(sum / samples.size());
}

} // namespace

HAMNET70_VECTORIZE
std::optional<double> preamble_frequency(const SampleWindow& window, int64_t position, Fft& fft)
{
    // Beyond the preamble's length the FFT's input stays zero.
    const float* samples = floats_of(window.at(position));
    float* terms = floats_of(fft.time().data());
    float level = 1e-36F;
#pragma omp simd reduction(+ : level)
    for (size_t i = 0; i < 2 * samples_per_symbol * preamble_symbols; i++)
        level += std::abs(samples[i]);
    const float scale = 1 / level; // so that no square overflows or vanishes
    for (size_t k = 0; k < preamble_symbols; k++) {
        terms[2 * k] = scale * preamble[k] * samples[2 * samples_per_symbol * k];
        terms[2 * k + 1] = scale * preamble[k] * samples[2 * samples_per_symbol * k + 1];
    }
    const SampleView bins = fft.forward();
    const PowerSummary power = summarise_power(bins);
    if (!(power.peak > min_explained_at_first * symbol_count * power.mean))
        return std::nullopt;
    const auto peak = std::max_element(
        bins.begin(), bins.end(), [](Sample a, Sample b) { return std::norm(a) < std::norm(b); });
    const double cycles =
        static_cast<double>(peak - bins.begin()) / static_cast<double>(bins.size());
    return 2 * std::numbers::pi * std::remainder(cycles, 1.0);
}

std::optional<Acquisition>
acquire(const SampleWindow& window, const Detection& detection, Baseband& scratch)
{
    Acquisition estimate{ .position = static_cast<double>(detection.position),
                          .frequency = detection.frequency,
                          .gain = rough_level(window, detection.position) };
    if (!(estimate.gain.real() > 1e-36))
        return std::nullopt;

    // Each round takes the carrier out before the matched filter, as only then does it match.
    constexpr int rounds = 3;
    for (int round = 1; round <= rounds; round++) {
        scratch.load(window, estimate, preamble_symbols, detection.position + acquisition_span);
        Symbols symbols;
        scratch.matched_filter(0, symbols);
        const Fit fit = fit_preamble(symbols, round == 1 ? search_frequency(symbols) : 0);
        if (!(fit.explained >= min_explained_at_first))
            return std::nullopt;
        if (round == rounds && fit.explained < min_explained &&
            !(explained_by_paths(symbols) >= min_explained_by_paths))
            return std::nullopt;
        estimate.frequency += fit.frequency;
        estimate.position -= samples_per_symbol * fit.lateness;
        // The reference symbol has moved, and the carrier's phase with it.
        estimate.gain *=
            std::complex<double>(fit.gain) * std::polar(1.0, -estimate.frequency * fit.lateness);
        estimate.noise = std::max(fit.noise, min_noise);
    }
    return estimate;
}

} // namespace gr::hamnet70::phy
