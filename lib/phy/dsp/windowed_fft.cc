// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/dsp/windowed_fft.h"

#include "phy/dsp/vector_maths.h"
#include "phy/dsp/vectorize.h"

#include <fftw3.h>
#include <map>
#include <mutex>
#include <numbers>

namespace gr::hamnet70::phy {
namespace {

fftwf_complex* as_fftw(Sample* samples) { return reinterpret_cast<fftwf_complex*>(samples); }

Sample* allocate(size_t size) { return reinterpret_cast<Sample*>(fftwf_alloc_complex(size)); }

/// Any thread may run a plan, but only one may make one. So each is made once, with the first
/// receiver, and kept for good: a thread may still be running it at exit.
fftwf_plan shared_plan(size_t size, int direction, Sample* in, Sample* out)
{
    static std::mutex mutex;
    static auto& plans = *new std::map<std::pair<size_t, int>, fftwf_plan>;
    const std::lock_guard lock(mutex);
    fftwf_plan& plan = plans[{ size, direction }];
    if (plan == nullptr)
        plan = fftwf_plan_dft_1d(static_cast<int>(size), as_fftw(in), as_fftw(out), direction,
                                 FFTW_ESTIMATE);
    return plan;
}

HAMNET70_VECTORIZE
void multiply(const float* values, const float* window, size_t count, float* out)
{
#pragma omp simd
    for (size_t i = 0; i < count; i++)
        out[i] = values[i] * window[i];
}

} // namespace

WindowedFft::WindowedFft(size_t size)
    : d_window(2 * size),
      d_power(size),
      d_time(allocate(size), fftwf_free),
      d_bins(allocate(size), fftwf_free),
      d_forward(shared_plan(size, FFTW_FORWARD, d_time.get(), d_bins.get())),
      d_backward(shared_plan(size, FFTW_BACKWARD, d_bins.get(), d_time.get()))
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
    multiply(floats_of(frame), d_window.data(), d_window.size(), floats_of(d_time.get()));
    fftwf_execute_dft(d_forward, as_fftw(d_time.get()), as_fftw(d_bins.get()));
    powers({ d_bins.get(), size() }, d_power.data());
    return d_power;
}

void WindowedFft::subtract(std::span<const float> shares, Sample* frame)
{
    for (size_t bin = 0; bin < size(); bin++)
        d_bins[bin] *= shares[bin] / overlap;
    fftwf_execute_dft(d_backward, as_fftw(d_bins.get()), as_fftw(d_time.get()));
    const float* time = floats_of(d_time.get());
    float* out = floats_of(frame);
    for (size_t i = 0; i < d_window.size(); i++)
        out[i] -= d_window[i] * time[i];
}

} // namespace gr::hamnet70::phy
