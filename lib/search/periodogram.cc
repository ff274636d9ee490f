// SPDX-License-Identifier: GPL-3.0-or-later
#include "search/periodogram.h"

#include <bit>
#include <cmath>
#include <numbers>
#include <volk/volk.h>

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
    volk_32fc_32f_multiply_32fc(d_fft.time().data(), block.data(), d_window.data(), size());
    volk_32fc_magnitude_squared_32f(d_power.data(), d_fft.forward().data(), size());
    float total = 0;
    volk_32f_accumulator_s32f(&total, d_power.data(), size());
    return total < 1e30F ? d_power : std::span<const float>();
}

} // namespace gr::hamnet70::search
