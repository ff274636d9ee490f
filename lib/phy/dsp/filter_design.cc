// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/dsp/filter_design.h"

#include <complex>
#include <liquid/liquid.h>
#include <numbers>
#include <numeric>

namespace gr::hamnet70::phy {
namespace {

/// The series of I0(beta * sqrt(y)) in y from 0 to 1, highest power first.
std::vector<double> bessel_series(double beta)
{
    std::vector<double> terms{ 1 };
    for (int k = 1; terms.front() > 1e-9; k++)
        terms.insert(terms.begin(), terms.front() * beta * beta / (4 * k * k));
    return terms;
}

} // namespace

std::vector<float> root_raised_cosine(size_t samples_per_symbol, size_t half_span, float roll_off)
{
    std::vector<float> taps(2 * samples_per_symbol * half_span + 1);
    liquid_firdes_rrcos(samples_per_symbol, half_span, roll_off, 0, taps.data());
    // Cut ends would splatter into other channels, and let their signals into ours.
    const size_t fade = 2 * samples_per_symbol;
    for (size_t i = 0; i < fade; i++) {
        const float angle =
            std::numbers::pi_v<float> / 2 * static_cast<float>(i) / static_cast<float>(fade);
        taps[i] *= std::sin(angle);
        taps[taps.size() - 1 - i] *= std::sin(angle);
    }
    return taps;
}

size_t kaiser_half_length(double transition_width, double attenuation_db)
{
    const auto width = static_cast<float>(std::min(transition_width, 0.5));
    return (estimate_req_filter_len(width, static_cast<float>(attenuation_db)) + 1) / 2;
}

std::vector<float> kaiser_low_pass(size_t half_length, double cutoff, double attenuation_db)
{
    // liquid-dsp's own design takes 0.1 s for a resampler's filter bank, nearly all in logarithms.
    const auto series = bessel_series(kaiser_beta_As(static_cast<float>(attenuation_db)));
    const double step = 2 * std::numbers::pi * cutoff;
    const auto turn = std::polar(1.0, step);
    std::complex<double> phasor = 1;
    std::vector<float> taps(2 * half_length + 1);
    for (size_t i = 0; i <= half_length; i++) {
        const double place = static_cast<double>(i) / (static_cast<double>(half_length) + 0.5);
        double window = 0;
        for (const double term : series)
            window = window * (1 - place * place) + term;
        const double sinc = i == 0 ? 1 : phasor.imag() / (step * static_cast<double>(i));
        taps[half_length - i] = taps[half_length + i] = static_cast<float>(sinc * window);
        phasor *= turn;
    }
    const auto gain = static_cast<float>(std::accumulate(taps.begin(), taps.end(), 0.0));
    for (float& tap : taps)
        tap /= gain;
    return taps;
}

} // namespace gr::hamnet70::phy
