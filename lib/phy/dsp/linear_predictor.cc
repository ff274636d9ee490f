// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/dsp/linear_predictor.h"

#include "phy/dsp/vector_maths.h"

#include <algorithm>
#include <numbers>

namespace gr::hamnet70::phy {

PredictorFit::PredictorFit(size_t length, size_t fall, size_t order, double least_noise)
    : d_order(order), d_least_noise(least_noise), d_window(length), d_windowed(length + order)
{
    const size_t rise = length - fall;
    double energy = 0;
    for (size_t i = 0; i < length; i++) {
        const double place = i < rise ? static_cast<double>(i) / static_cast<double>(rise)
                                      : static_cast<double>(length - i) / static_cast<double>(fall);
        d_window[i] = static_cast<float>(1 - std::cos(std::numbers::pi * place));
        energy += d_window[i] * d_window[i];
    }
    for (float& weight : d_window)
        weight /= static_cast<float>(std::sqrt(energy));
}

LinearPredictor PredictorFit::fit(const Sample* samples)
{
    using Row = std::array<std::complex<double>, LinearPredictor::max_order + 1>;
    const size_t length = d_window.size();
    for (size_t i = 0; i < length; i++)
        d_windowed[i] = d_window[i] * samples[i];
    Row lags;
    for (size_t lag = 0; lag <= d_order; lag++)
        lags[lag] = correlation({ &d_windowed[lag], length }, d_windowed.data());

    // Levinson and Durbin's recursion. liquid-dsp has it for real samples only.
    Row taps{ 1 };
    double error = (1 + d_least_noise) * lags[0].real();
    for (size_t n = 1; n <= d_order && error > 0; n++) {
        std::complex<double> sum;
        for (size_t k = 0; k < n; k++)
            sum += times(taps[k], lags[n - k]);
        const std::complex<double> reflection = -sum / error;
        for (size_t k = 0; 2 * k <= n; k++) {
            const auto low = taps[k];
            const auto high = taps[n - k];
            taps[k] = low + times(reflection, std::conj(high));
            taps[n - k] = high + times(reflection, std::conj(low));
        }
        error *= 1 - std::norm(reflection);
    }
    if (!(error > 0 && error < 1e30))
        return {};
    LinearPredictor predictor{ .power = static_cast<float>(lags[0].real()),
                               .noise = static_cast<float>(error) };
    std::copy(taps.begin(), taps.end(), predictor.taps.begin());
    return predictor;
}

} // namespace gr::hamnet70::phy
