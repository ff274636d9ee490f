// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/rx/detect/baseband.h"

#include "phy/dsp/filter_design.h"
#include "phy/dsp/fir.h"
#include "phy/dsp/mixer.h"
#include "phy/dsp/vectorize.h"
#include "phy/format/packet_format.h"

namespace gr::hamnet70::phy {
namespace {

constexpr size_t half_span = 10; // symbols of the matched filter on each side
constexpr size_t phases = 64;    // for each sample; the nearest is off by -49 dB
constexpr size_t margin = half_span + static_cast<size_t>(Baseband::max_drift) + 1;

using PlaneTaps = std::array<float, 2 * half_span>;
using FilterBank = std::array<std::array<PlaneTaps, 2>, phases + 1>;

const FilterBank& matched_filters()
{
    static const auto bank = [] {
        const auto pulse = root_raised_cosine(samples_per_symbol * phases, half_span, roll_off);
        FilterBank filters{};
        for (size_t phase = 0; phase <= phases; phase++)
            for (size_t tap = 0; tap < 4 * half_span; tap++)
                filters[phase][tap % 2][tap / 2] =
                    pulse[(tap + 1) * phases - phase] / samples_per_symbol;
        return filters;
    }();
    return bank;
}

/// Keeps an impulse from overflowing what follows, and leaves room for a neighbour 60 dB up.
HAMNET70_VECTORIZE
void clip(float* values, size_t count)
{
    constexpr float limit = 2000;
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        const float below = values[i] < limit ? values[i] : limit; // NaN, from an overflow, too
        values[i] = below > -limit ? below : -limit;
    }
}

HAMNET70_VECTORIZE
bool any_zero(const float* values, size_t count)
{
    int zero = 0;
#pragma omp simd reduction(| : zero)
    for (size_t i = 0; i < count; i++)
        zero |= values[i] == 0;
    return zero != 0;
}

} // namespace

void Baseband::load(const SampleWindow& window,
                    const Acquisition& acquisition,
                    size_t symbols,
                    int64_t limit,
                    size_t lead,
                    const SampleWindow* added)
{
    const int64_t origin = std::llround(acquisition.position) -
                           samples_per_symbol * static_cast<int64_t>(lead + margin);
    d_length = lead + symbols + 2 * margin;
    d_first_symbol = acquisition.position - static_cast<double>(origin);
    d_samples.resize(std::max<size_t>(d_samples.size(), samples_per_symbol * d_length));
    const auto samples = std::span(d_samples).first(samples_per_symbol * d_length);
    window.read(origin, limit, samples);
    // What precedes the packet, or the stream, does not count.
    find_blanks(
        std::max<int64_t>(std::llround(d_first_symbol), -origin),
        std::clamp<int64_t>(std::min(limit, window.end()) - origin, 0, std::ssize(samples)));
    if (added != nullptr) {
        Samples more(samples.size());
        added->read(origin, limit, more);
        add_scaled(more, 1, samples.data());
    }

    const double reference = d_first_symbol / samples_per_symbol + reference_symbol;
    Mixer mixer(-acquisition.frequency / samples_per_symbol,
                std::polar(1.0, acquisition.frequency * reference) / acquisition.gain);
    for (Samples& plane : d_planes)
        plane.resize(std::max(plane.size(), d_length));
    constexpr size_t piece_symbols = 256; // stays in the first level of cache
    for (size_t done = 0; done < d_length; done += piece_symbols) {
        const size_t count = std::min(piece_symbols, d_length - done);
        Sample* piece = &samples[samples_per_symbol * done];
        mixer.mix(std::span(piece, samples_per_symbol * count), piece);
        clip(floats_of(piece), 2 * samples_per_symbol * count);
        deinterleave(piece, count, &d_planes[0][done], &d_planes[1][done]);
    }
}

void Baseband::find_blanks(size_t first, size_t end)
{
    d_blanks.clear();
    if (first >= end || !any_zero(floats_of(&d_samples[first]), 2 * (end - first)))
        return;
    for (size_t i = first; i < end; i++)
        if (d_samples[i] == Sample())
            d_blanks.push_back(i);
}

void Baseband::add_blanking_noise(double time, std::span<float> noise) const
{
    // The matched filter's power by distance in samples. A gap's samples are missed together, and
    // what made it has tails, so this errs on the high side.
    constexpr std::array<float, 6> leaks{ 1, 0.5F, 0.06F, 0.04F, 0.02F, 0.01F };
    const double first = d_first_symbol + samples_per_symbol * time;
    auto nearby = d_blanks.begin();
    for (size_t k = 0; k < noise.size(); k++) {
        const size_t centre = std::lrint(first) + samples_per_symbol * k;
        nearby = std::upper_bound(nearby, d_blanks.end(), centre - leaks.size());
        for (auto blank = nearby; blank != d_blanks.end() && *blank < centre + leaks.size();
             ++blank)
            noise[k] += leaks[std::max(*blank, centre) - std::min(*blank, centre)];
    }
}

void Baseband::matched_filter(double time, std::span<Sample> symbols) const
{
    const double position = d_first_symbol + samples_per_symbol * time;
    const auto whole = static_cast<size_t>(position);
    const auto& taps =
        matched_filters()[std::lrint((position - static_cast<double>(whole)) * phases)];
    const size_t first = whole + 1 - samples_per_symbol * half_span;
    const Sample* leading = &d_planes[first % 2][first / 2];
    const Sample* trailing = &d_planes[(first + 1) % 2][(first + 1) / 2];
    fir_pair({ leading, taps[0] }, { trailing, taps[1] }, symbols);
}

Baseband::Rows Baseband::rows() const
{
    const auto first = static_cast<size_t>(std::lrint(d_first_symbol / samples_per_symbol));
    return { { &d_planes[0][first], &d_planes[1][first] },
             static_cast<double>(first) - d_first_symbol / samples_per_symbol };
}

} // namespace gr::hamnet70::phy
