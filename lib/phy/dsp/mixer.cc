// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/dsp/mixer.h"

#include "phy/dsp/vectorize.h"

#include <algorithm>

namespace gr::hamnet70::phy {
namespace {

HAMNET70_VECTORIZE
void turn(const float* in, const float* turns, Sample start, size_t count, float* out)
{
    const float start_re = start.real();
    const float start_im = start.imag();
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        const float re = start_re * turns[2 * i] - start_im * turns[2 * i + 1];
        const float im = start_re * turns[2 * i + 1] + start_im * turns[2 * i];
        const float in_re = in[2 * i];
        const float in_im = in[2 * i + 1];
        out[2 * i] = in_re * re - in_im * im;
        out[2 * i + 1] = in_re * im + in_im * re;
    }
}

} // namespace

Mixer::Mixer(double radians_per_sample, std::complex<double> gain) : d_period_start(gain)
{
    const auto step = std::polar(1.0, radians_per_sample);
    for (Sample& entry : d_turns) {
        entry = Sample(d_period_turn);
        d_period_turn = times(d_period_turn, step);
    }
    d_period_turn /= std::abs(d_period_turn);
}

void Mixer::mix(SampleView in, Sample* out)
{
    while (!in.empty()) {
        const size_t count = std::min(in.size(), period - d_index);
        turn(floats_of(in.data()), floats_of(&d_turns[d_index]), Sample(d_period_start), count,
             floats_of(out));
        in = in.subspan(count);
        out += count;
        d_index = (d_index + count) % period;
        if (d_index == 0)
            d_period_start = times(d_period_start, d_period_turn);
    }
}

} // namespace gr::hamnet70::phy
