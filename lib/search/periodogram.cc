// SPDX-License-Identifier: GPL-3.0-or-later
#include "search/periodogram.h"

#include <cmath>
#include <fftw3.h>
#include <numbers>
#include <volk/volk.h>
#include <volk/volk_alloc.hh>

namespace gr::hamnet70::search {

struct Periodogram::Transform {
    explicit Transform(size_t size)
        : in(size),
          out(size),
          plan(fftwf_plan_dft_1d(static_cast<int>(size),
                                 reinterpret_cast<fftwf_complex*>(in.data()),
                                 reinterpret_cast<fftwf_complex*>(out.data()),
                                 FFTW_FORWARD,
                                 FFTW_ESTIMATE),
               fftwf_destroy_plan)
    {
    }

    volk::vector<phy::Sample> in;
    volk::vector<phy::Sample> out;
    std::unique_ptr<fftwf_plan_s, void (*)(fftwf_plan)> plan;
};

Periodogram::Periodogram(size_t size)
    : d_window(size), d_power(size), d_transform(std::make_unique<Transform>(size))
{
    const double gain = 1 / std::sqrt(3.0 / 8 * size);
    for (size_t i = 0; i < size; i++) {
        const double hann = std::pow(std::sin(std::numbers::pi * (i + 0.5) / size), 2);
        // Alternating signs move the centre frequency to the middle bin.
        d_window[i] = static_cast<float>(i % 2 == 0 ? gain * hann : -gain * hann);
    }
}

Periodogram::~Periodogram() = default;

std::span<const float> Periodogram::measure(phy::SampleView block)
{
    volk_32fc_32f_multiply_32fc(d_transform->in.data(), block.data(), d_window.data(), size());
    fftwf_execute(d_transform->plan.get());
    volk_32fc_magnitude_squared_32f(d_power.data(), d_transform->out.data(), size());
    float total = 0;
    volk_32f_accumulator_s32f(&total, d_power.data(), size());
    return total < 1e30F ? d_power : std::span<const float>();
}

} // namespace gr::hamnet70::search
