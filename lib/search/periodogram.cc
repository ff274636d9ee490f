// SPDX-License-Identifier: GPL-3.0-or-later
#include "search/periodogram.h"

#include "phy/dsp/vector_maths.h"

#include <bit>
#include <cmath>
#include <numbers>
#include <numeric>

namespace gr::hamnet70::search {

size_t quick_fft_size(double wanted)
{
    const auto least = static_cast<size_t>(std::max(std::ceil(wanted), 16.0));
    const size_t unit = std::bit_floor(least) / 4;
    const size_t count = (least + unit - 1) / unit;
    return unit * (count == 7 ? 8 : count);
}

Periodogram::Periodogram(size_t size) : d_window(size), d_power(size), d_fft(size)
{
    const double gain = 1 / std::sqrt(3.0 / 8 * size);
    for (size_t i = 0; i < size; i++) {
        const double hann = std::pow(std::sin(std::numbers::pi * (i + 0.5) / size), 2);
        // Alternating signs move the centre frequency to the middle bin.
        d_window[i] = static_cast<float>(i % 2 == 0 ? gain * hann : -gain * hann);
    }
}

std::span<const float> Periodogram::measure(phy::SampleView block)
{
    // Not by VOLK, whose first call spends 6 ms in a virtual machine on asking for the processor.
    const float* from = phy::floats_of(block.data());
    float* to = phy::floats_of(d_fft.time().data());
    const float* window = d_window.data();
    const size_t count = size();
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        to[2 * i] = window[i] * from[2 * i];
        to[2 * i + 1] = window[i] * from[2 * i + 1];
    }
    phy::powers(d_fft.forward(), d_power.data());
    const float total = std::reduce(d_power.begin(), d_power.end());
    return total < 1e30F ? d_power : std::span<const float>();
}

} // namespace gr::hamnet70::search
