// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/dsp/fft.h"

#include <algorithm>
#include <fftw3.h>
#include <map>
#include <mutex>

#ifdef HAMNET70_WITH_GNURADIO
#include <gnuradio/fft/fft.h>
#endif

namespace gr::hamnet70::phy {
namespace {

fftwf_complex* as_fftw(Sample* samples) { return reinterpret_cast<fftwf_complex*>(samples); }

Sample* allocate_zeros(size_t size)
{
    auto* samples = reinterpret_cast<Sample*>(fftwf_alloc_complex(size));
    if (samples == nullptr)
        throw std::bad_alloc();
    std::fill_n(samples, size, Sample());
    return samples;
}

/// Any thread may run a plan on buffers that FFTW allocated, and one may still do so at exit.
fftwf_plan shared_plan(size_t size, int direction, Sample* in, Sample* out)
{
    static std::mutex mutex;
    static auto& plans = *new std::map<std::pair<size_t, int>, fftwf_plan>;
    const std::lock_guard lock(mutex);
    fftwf_plan& plan = plans[{ size, direction }];
    if (plan == nullptr) {
#ifdef HAMNET70_WITH_GNURADIO
        const std::lock_guard planning(gr::fft::planner::mutex()); // its blocks plan at any time
        // It must precede the first plan, or GNU Radio could not read the wisdom that it has saved.
        fftwf_init_threads();
#endif
        plan = fftwf_plan_dft_1d(static_cast<int>(size), as_fftw(in), as_fftw(out), direction,
                                 FFTW_ESTIMATE);
    }
    return plan;
}

} // namespace

Fft::Fft(size_t size)
    : d_size(size),
      d_time(allocate_zeros(size), fftwf_free),
      d_bins(allocate_zeros(size), fftwf_free),
      d_forward(shared_plan(size, FFTW_FORWARD, d_time.get(), d_bins.get())),
      d_backward(shared_plan(size, FFTW_BACKWARD, d_bins.get(), d_time.get()))
{
}

std::span<Sample> Fft::forward()
{
    fftwf_execute_dft(d_forward, as_fftw(d_time.get()), as_fftw(d_bins.get()));
    return bins();
}

std::span<Sample> Fft::backward()
{
    fftwf_execute_dft(d_backward, as_fftw(d_bins.get()), as_fftw(d_time.get()));
    return time();
}

} // namespace gr::hamnet70::phy
