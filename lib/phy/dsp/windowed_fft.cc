// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/dsp/windowed_fft.h"

#include "phy/dsp/vector_maths.h"
#include "phy/dsp/vectorize.h"

#include <numbers>

namespace gr::hamnet70::phy {
namespace {

HAMNET70_VECTORIZE
void multiply(const float* values, const float* window, size_t count, float* out)
{
#pragma omp simd
    for (size_t i = 0; i < count; i++)
        out[i] = values[i] * window[i];
}

} // namespace

WindowedFft::WindowedFft(size_t size) : d_window(2 * size), d_power(size), d_fft(size)
{
    const auto length = static_cast<double>(size);
    for (size_t i = 0; i < size; i++) {
        const double sine = std::sin(std::numbers::pi * (static_cast<double>(i) + 0.5) / length);
        d_window[2 * i] = d_window[2 * i + 1] =
            static_cast<float>(sine * sine / std::sqrt(3 * length / 8));
    }
}

std::span<const float> WindowedFft::analyse(const Sample* frame)
{
    multiply(floats_of(frame), d_window.data(), d_window.size(), floats_of(d_fft.time().data()));
    powers(d_fft.forward(), d_power.data());
    return d_power;
}

void WindowedFft::subtract(std::span<const float> shares, Sample* frame)
{
    const std::span<Sample> bins = d_fft.bins();
    for (size_t bin = 0; bin < size(); bin++)
        bins[bin] *= shares[bin] / overlap;
    const float* time = floats_of(d_fft.backward().data());
    float* out = floats_of(frame);
    for (size_t i = 0; i < d_window.size(); i++)
        out[i] -= d_window[i] * time[i];
}

} // namespace gr::hamnet70::phy
