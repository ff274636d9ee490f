// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/dsp/split_samples.h"

#include "phy/dsp/vectorize.h"

#include <array>

namespace gr::hamnet70::phy {

HAMNET70_VECTORIZE
void Reals::assign(size_t size, float value)
{
    resize(size);
    float* values = data();
    for (size_t k = 0; k < size; k++)
        values[k] = value;
}

HAMNET70_VECTORIZE
void SplitSamples::write(size_t first, SampleView samples)
{
    const float* from = floats_of(samples.data());
    const size_t count = samples.size();
    HAMNET70_INDEPENDENT
    for (size_t k = 0; k < count; k++)
        set(first + k, { from[2 * k], from[2 * k + 1] });
}

HAMNET70_VECTORIZE
void SplitSamples::read(size_t first, std::span<Sample> samples) const
{
    float* to = floats_of(samples.data());
    const size_t count = samples.size();
    HAMNET70_INDEPENDENT
    for (size_t k = 0; k < count; k++) {
        to[2 * k] = re[first + k];
        to[2 * k + 1] = im[first + k];
    }
}

HAMNET70_VECTORIZE
void SplitSamples::turn(double phase, double frequency, double drift)
{
    // Each lane turns on by a whole run at a time.
    constexpr size_t run = 32;
    std::array<double, run> now_re;
    std::array<double, run> now_im;
    std::array<double, run> step_re;
    std::array<double, run> step_im;
    auto now = std::polar(1.0, phase);
    auto step = std::polar(1.0, run * (frequency + drift * run / 2));
    const auto next = std::polar(1.0, frequency);
    const auto next_step = std::polar(1.0, run * drift);
    for (size_t k = 0; k < run; k++, now = times(now, next), step = times(step, next_step)) {
        now_re[k] = now.real();
        now_im[k] = now.imag();
        step_re[k] = step.real();
        step_im[k] = step.imag();
    }
    const double bend_re = std::cos(run * run * drift);
    const double bend_im = std::sin(run * run * drift);
    const auto rotate = [](double& x, double& y, double by_x, double by_y) {
        const double turned_x = x * by_x - y * by_y;
        y = x * by_y + y * by_x;
        x = turned_x;
    };
    for (size_t first = 0; first < size(); first += run) {
        HAMNET70_INDEPENDENT
        for (size_t k = 0; k < run; k++) {
            set(first + k, (*this)[first + k] * Pair{ static_cast<float>(now_re[k]),
                                                      static_cast<float>(now_im[k]) });
            rotate(now_re[k], now_im[k], step_re[k], step_im[k]);
            rotate(step_re[k], step_im[k], bend_re, bend_im);
        }
    }
}

} // namespace gr::hamnet70::phy
