// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/dsp/vector_maths.h"

#include "phy/dsp/vectorize.h"

namespace gr::hamnet70::phy {

HAMNET70_VECTORIZE
void copy_samples(SampleView samples, Sample* out)
{
    const float* from = floats_of(samples.data());
    float* to = floats_of(out);
    const size_t count = 2 * samples.size();
#pragma omp simd
    for (size_t i = 0; i < count; i++)
        to[i] = from[i];
}

HAMNET70_VECTORIZE
void powers(SampleView samples, float* out)
{
    const float* x = floats_of(samples.data());
    const size_t count = samples.size();
#pragma omp simd
    for (size_t i = 0; i < count; i++)
        out[i] = x[2 * i] * x[2 * i] + x[2 * i + 1] * x[2 * i + 1];
}

HAMNET70_VECTORIZE
PowerSummary summarise_power(SampleView samples)
{
    const float* x = floats_of(samples.data());
    const size_t count = samples.size();
    float sum = 0;
    int32_t peak = 0; // floats of one sign order as their bits do, and integer maxima vectorise
#pragma omp simd reduction(+ : sum) reduction(max : peak)
    for (size_t i = 0; i < count; i++) {
        const float power = x[2 * i] * x[2 * i] + x[2 * i + 1] * x[2 * i + 1];
        sum += power;
        const auto bits = __builtin_bit_cast(int32_t, power);
        peak = bits > peak ? bits : peak;
    }
    return { sum / static_cast<float>(count), __builtin_bit_cast(float, peak) };
}

HAMNET70_VECTORIZE
float mean_power(SampleView samples)
{
    const float* values = floats_of(samples.data());
    float sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t i = 0; i < 2 * samples.size(); i++)
        sum += values[i] * values[i];
    return sum / static_cast<float>(samples.size());
}

HAMNET70_VECTORIZE
Sample correlation(SampleView samples, const Sample* reference)
{
    const float* x = floats_of(samples.data());
    const float* y = floats_of(reference);
    const size_t count = samples.size();
    float re = 0;
    float im = 0;
#pragma omp simd reduction(+ : re, im)
    for (size_t i = 0; i < count; i++) {
        re += x[2 * i] * y[2 * i] + x[2 * i + 1] * y[2 * i + 1];
        im += x[2 * i + 1] * y[2 * i] - x[2 * i] * y[2 * i + 1];
    }
    return { re, im };
}

HAMNET70_VECTORIZE
void add_scaled(SampleView shape, Sample gain, Sample* out)
{
    const float* x = floats_of(shape.data());
    float* y = floats_of(out);
    const size_t count = shape.size();
    const float re = gain.real();
    const float im = gain.imag();
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        y[2 * i] += re * x[2 * i] - im * x[2 * i + 1];
        y[2 * i + 1] += re * x[2 * i + 1] + im * x[2 * i];
    }
}

} // namespace gr::hamnet70::phy
