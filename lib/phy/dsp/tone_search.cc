// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/dsp/tone_search.h"

#include "phy/dsp/vectorize.h"

#include <algorithm>
#include <array>
#include <numbers>

namespace gr::hamnet70::phy {
namespace {

constexpr size_t group = 32;

/// Goertzel's recurrence for a group of frequencies at once. In floats it is blunt near zero, so
/// the terms and the frequencies are both turned a quarter of the way round.
HAMNET70_VECTORIZE
void periodogram(SampleView terms, double first, double step, float* powers)
{
    using Lanes = std::array<float, group>;
    Lanes twice_cosine;
    Lanes sine;
    auto turn = std::polar(1.0, first + std::numbers::pi / 2);
    const auto next = std::polar(1.0, step);
    for (size_t bin = 0; bin < group; bin++, turn = times(turn, next)) {
        twice_cosine[bin] = static_cast<float>(2 * turn.real());
        sine[bin] = static_cast<float>(turn.imag());
    }
    Lanes re{};
    Lanes im{};
    Lanes older_re{};
    Lanes older_im{};
    Sample quarters = 1;
    for (const Sample term : terms) {
        const Sample turned = times(term, quarters);
        quarters = { -quarters.imag(), quarters.real() };
#pragma omp simd
        for (size_t bin = 0; bin < group; bin++) {
            const float new_re = twice_cosine[bin] * re[bin] + (turned.real() - older_re[bin]);
            const float new_im = twice_cosine[bin] * im[bin] + (turned.imag() - older_im[bin]);
            older_re[bin] = re[bin];
            older_im[bin] = im[bin];
            re[bin] = new_re;
            im[bin] = new_im;
        }
    }
    for (size_t bin = 0; bin < group; bin++) {
        const float cosine = twice_cosine[bin] / 2;
        const float sum_re = re[bin] - cosine * older_re[bin] - sine[bin] * older_im[bin];
        const float sum_im = im[bin] - cosine * older_im[bin] + sine[bin] * older_re[bin];
        powers[bin] = sum_re * sum_re + sum_im * sum_im;
    }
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
