// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/dsp/tone_search.h"

#include "phy/dsp/vectorize.h"

#include <algorithm>
#include <array>

namespace gr::hamnet70::phy {
namespace {

constexpr size_t group = 32;

/// Horner's rule for a group of frequencies at once.
HAMNET70_VECTORIZE
void periodogram(SampleView terms, double first, double step, float* powers)
{
    std::array<float, group> turn_re;
    std::array<float, group> turn_im;
    auto turn = std::polar(1.0, first);
    const auto next = std::polar(1.0, step);
    for (size_t bin = 0; bin < group; bin++, turn = times(turn, next)) {
        turn_re[bin] = static_cast<float>(turn.real());
        turn_im[bin] = static_cast<float>(turn.imag());
    }
    std::array<float, group> re{};
    std::array<float, group> im{};
    for (const Sample term : terms) {
#pragma omp simd
        for (size_t bin = 0; bin < group; bin++) {
            const float turned_re = re[bin] * turn_re[bin] - im[bin] * turn_im[bin];
            im[bin] = re[bin] * turn_im[bin] + im[bin] * turn_re[bin] + term.imag();
            re[bin] = turned_re + term.real();
        }
    }
    for (size_t bin = 0; bin < group; bin++)
        powers[bin] = re[bin] * re[bin] + im[bin] * im[bin];
}

} // namespace

Tone strongest_tone(SampleView terms, double reach)
{
    // A quarter of the way from a peak to its first null, or closer.
    const double widest_step = 1.5 / static_cast<double>(terms.size());
    const size_t groups = 1 + static_cast<size_t>(2 * reach / widest_step) / group;
    std::vector<float> powers(groups * group);
    const double step = 2 * reach / static_cast<double>(powers.size() - 1);
    for (size_t bin = 0; bin < powers.size(); bin += group)
        periodogram(terms, static_cast<double>(bin) * step - reach, step, &powers[bin]);

    const auto peak = std::max_element(powers.begin() + 1, powers.end() - 1);
    const float bend = 2 * peak[0] - peak[-1] - peak[1];
    const float beside = bend > 0 ? (peak[1] - peak[-1]) / (2 * bend) : 0;
    const auto bin = static_cast<double>(peak - powers.begin());
    return { (bin + (std::abs(beside) <= 1 ? beside : 0)) * step - reach, *peak };
}

void turn(std::span<Sample> terms, double phase, double frequency, double drift)
{
    auto now = std::polar(1.0, phase);
    auto step = std::polar(1.0, frequency + drift / 2);
    const auto bend = std::polar(1.0, drift);
    for (Sample& term : terms) {
        term = times(term, Sample(now));
        now = times(now, step);
        step = times(step, bend);
    }
}

} // namespace gr::hamnet70::phy
