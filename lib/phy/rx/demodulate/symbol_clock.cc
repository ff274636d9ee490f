// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/rx/demodulate/symbol_clock.h"

#include "phy/dsp/filter_design.h"
#include "phy/dsp/fir.h"
#include "phy/dsp/timing_error.h"
#include "phy/dsp/tone_search.h"
#include "phy/dsp/vectorize.h"
#include "phy/format/packet_format.h"

#include <numbers>
#include <numeric>

namespace gr::hamnet70::phy {
namespace {

constexpr double two_pi = 2 * std::numbers::pi;
constexpr size_t segment = 64;
constexpr size_t edge_reach = 8; // symbols
/// Two crystals differ by 40 ppm at worst.
constexpr double usual_clock_error = 80e-6;
constexpr double max_clock_error = 250e-6;

/// Symbol k peaks at time k + offset + k * rate.
struct Clock {
    double offset = 0;
    double rate = 0;
};

/// Filters that pass the band edges, for the samples on the symbols and for those between.
const std::array<std::vector<float>, 2>& edge_filters()
{
    static const auto filters = [] {
        const auto low_pass = kaiser_low_pass(2 * edge_reach, 0.05, 35);
        std::array<std::vector<float>, 2> parts;
        for (size_t tap = 0; tap < low_pass.size(); tap++)
            parts[tap % 2].push_back(tap / 2 % 2 == 0 ? low_pass[tap] : -low_pass[tap]);
        return parts;
    }();
    return filters;
}

/// Turns once for each symbol by which the peaks lie after the first of the two rows of samples.
HAMNET70_VECTORIZE
Sample phasor_of(const Sample* first_row, const Sample* second_row)
{
    const float* on = floats_of(first_row);
    const float* between = floats_of(second_row);
    float re = 0;
    float im = 0;
#pragma omp simd reduction(+ : re, im)
    for (size_t i = 0; i < 2 * segment; i++) {
        re += on[i] * on[i] - between[i] * between[i];
        im += 2 * on[i] * between[i];
    }
    return { re, im };
}

double time_of(size_t index)
{
    return static_cast<double>(index * segment + edge_reach) + segment / 2.0;
}

Samples without(const Clock& clock, Samples phasors)
{
    turn(phasors, -two_pi * (clock.offset + clock.rate * time_of(0)),
         -two_pi * clock.rate * segment);
    return phasors;
}

/// One Gauss-Newton step towards the most probable clock.
Clock improve(const Clock& clock, const Samples& phasors, double offset_variance)
{
    const Samples rest = without(clock, phasors);
    const auto count = static_cast<double>(rest.size());
    const double amplitude = std::abs(std::accumulate(rest.begin(), rest.end(), Sample())) / count;
    double size = 1e-30;
    double scatter = 1e-30;
    for (const Sample phasor : rest) {
        size += std::sqrt(std::norm(phasor)) / count;
        scatter += phasor.imag() * phasor.imag() / (count - 2);
    }
    constexpr double rate_weight = 1 / (usual_clock_error * usual_clock_error);
    std::array<double, 3> curvature{ 1 / offset_variance, 0, rate_weight };
    std::array<double, 2> slope{ -clock.offset / offset_variance, -clock.rate * rate_weight };
    const double sensitivity = two_pi * amplitude;
    for (size_t s = 0; s < rest.size(); s++) {
        const double time = time_of(s);
        const double weight =
            sensitivity * sensitivity / scatter * std::sqrt(std::norm(rest[s])) / size;
        const double pull = sensitivity / scatter * rest[s].imag();
        curvature = { curvature[0] + weight, curvature[1] + weight * time,
                      curvature[2] + weight * time * time };
        slope = { slope[0] + pull, slope[1] + pull * time };
    }
    const double determinant = curvature[0] * curvature[2] - curvature[1] * curvature[1];
    return { clock.offset + (curvature[2] * slope[0] - curvature[1] * slope[1]) / determinant,
             clock.rate + (curvature[0] * slope[1] - curvature[1] * slope[0]) / determinant };
}

/// `noise` tells how far the acquisition's timing can be trusted.
Clock estimate_clock(const Samples& phasors, float noise)
{
    const auto count = static_cast<float>(phasors.size());
    Clock clock;
    const Tone tone = strongest_tone(phasors, two_pi * max_clock_error * segment);
    if (tone.power > 7 * count * mean_power(phasors)) { // clear of chance
        clock.rate = tone.frequency / (two_pi * segment);
        const Samples rest = without(clock, phasors);
        clock.offset = std::arg(std::accumulate(rest.begin(), rest.end(), Sample())) / two_pi;
    }
    const double offset_variance = noise / (timing_error_slope * preamble_symbols);
    for (int round = 0; round < 3; round++)
        clock = improve(clock, phasors, offset_variance);
    if (!std::isfinite(clock.offset + clock.rate))
        return {};
    return { std::clamp(clock.offset, -0.6, 0.6),
             std::clamp(clock.rate, -max_clock_error, max_clock_error) };
}

} // namespace

/// For each segment, a phasor that turns once for each symbol by which the peaks are late.
Samples SymbolClock::clock_phasors(size_t symbols)
{
    Samples phasors((symbols - 2 * edge_reach) / segment);
    const Baseband::Rows rows = d_baseband.rows();
    for (size_t half = 0; half < 2; half++) {
        d_edges[half].resize(std::max(d_edges[half].size(), phasors.size() * segment));
        fir(rows.samples[half], edge_filters()[half],
            std::span(d_edges[half]).first(phasors.size() * segment));
    }
    std::vector<float> powers(phasors.size());
    for (size_t s = 0; s < phasors.size(); s++) {
        phasors[s] = phasor_of(&d_edges[0][s * segment], &d_edges[1][s * segment]);
        powers[s] = std::norm(phasors[s]);
    }
    // What is far larger than most is a pulse.
    const auto middle = powers.begin() + std::ssize(powers) / 2;
    std::nth_element(powers.begin(), middle, powers.end());
    const float limit = 6 * *middle + 1e-30F;
    const Sample turn(std::polar(1.0, two_pi * rows.time));
    for (Sample& phasor : phasors)
        phasor = times(phasor, turn) * (limit / std::max(std::norm(phasor), limit));
    return phasors;
}

size_t SymbolClock::sample(const PacketSamples& samples, size_t symbols, PacketEstimate& estimate)
{
    constexpr size_t run = 2 * block_symbols; // symbols that share one phase of the filter
    constexpr size_t tail = 16;
    const size_t size = whole_blocks(lead_symbols + symbols + tail);
    const size_t loaded =
        size + run + static_cast<size_t>(max_clock_error * static_cast<double>(size));
    const auto load = [&](const SampleWindow* added) {
        d_baseband.load(*samples.channel, samples.acquisition, loaded - lead_symbols, samples.limit,
                        lead_symbols, added);
    };
    load(nullptr);
    // A short packet tells too little, and has no time to drift.
    const Clock clock = symbols < 5 * segment
                            ? Clock{}
                            : estimate_clock(clock_phasors(symbols), samples.acquisition.noise);
    d_uncut = samples.removed != nullptr;
    if (d_uncut)
        load(samples.removed);

    estimate.received.resize(size);
    estimate.blanking.assign(d_baseband.has_blanks() ? size : 0, 0);
    std::array<Sample, run> filtered;
    for (size_t first = 0; first < size; first += run) {
        const double start = static_cast<double>(first) - lead_symbols;
        const double time = start + clock.offset + clock.rate * (start + run / 2.0);
        const size_t count = std::min(run, size - first);
        d_baseband.matched_filter(time, filtered);
        estimate.received.write(first, SampleView(filtered).first(count));
        if (d_baseband.has_blanks())
            d_baseband.add_blanking_noise(time, { estimate.blanking.data() + first, count });
    }
    // The last few symbols before the limit lack part of the filter's span.
    const double on_hand =
        (static_cast<double>(samples.limit) - samples.acquisition.position) / samples_per_symbol -
        3;
    return std::clamp(lead_symbols + static_cast<size_t>(on_hand), lead_symbols + symbols, size);
}

} // namespace gr::hamnet70::phy
