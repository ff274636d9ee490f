// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstddef>

namespace gr::hamnet70::phy {

/// The raised cosine's slope one and two symbols from its peak. Sampling late by t symbols leaks
/// t times these from the following symbols, and the negative from those before.
inline constexpr std::array<float, 2> pulse_slopes{ 0.963F, -0.429F };

/// What timing_error() gives for each symbol of unit power and each symbol of lateness.
inline constexpr float timing_error_slope =
    2 * (pulse_slopes[0] * pulse_slopes[0] + pulse_slopes[1] * pulse_slopes[1]);

/// Mueller and Mueller's detector over two lags, for one of I and Q; positive when sampling late.
/// With right decisions and right timing it is zero for any data.
inline float timing_error(const float* received, const float* decided, size_t count)
{
    float error = 0;
    for (size_t lag = 1; lag <= pulse_slopes.size(); lag++) {
        float sum = 0;
#pragma omp simd reduction(+ : sum)
        for (size_t k = lag; k < count; k++)
            sum += received[k - lag] * decided[k] - received[k] * decided[k - lag];
        error += pulse_slopes[lag - 1] * sum;
    }
    return error;
}

} // namespace gr::hamnet70::phy
