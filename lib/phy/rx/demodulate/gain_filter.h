// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/dsp/sample.h"

namespace gr::hamnet70::phy {

/// A gain as one block of symbols shows it.
struct GainMeasurement {
    Sample gain;
    float information = 0; ///< the inverse of its variance
    float time = 0;        ///< in blocks from the block's centre
};

/// The variance that a block adds to a gain and to its rate of change.
struct Wander {
    double value;
    double rate;
};

/// A Kalman filter for a gain and its rate of change. I and Q share the covariance.
struct GainFilter {
    using Complex = std::complex<double>;

    Complex value;
    Complex rate;
    double value_variance;
    double covariance;
    double rate_variance;

    void predict(const Wander& wander)
    {
        value += rate;
        value_variance += 2 * covariance + rate_variance + wander.value + wander.rate / 3;
        covariance += rate_variance + wander.rate / 2;
        rate_variance += wander.rate;
    }

    void update(const GainMeasurement& measured)
    {
        const double time = measured.time;
        const double to_value = value_variance + time * covariance;
        const double to_rate = covariance + time * rate_variance;
        const double weight =
            measured.information / (1 + measured.information * (to_value + time * to_rate));
        const Complex error = Complex(measured.gain) - value - time * rate;
        value += weight * to_value * error;
        rate += weight * to_rate * error;
        value_variance -= weight * to_value * to_value;
        covariance -= weight * to_value * to_rate;
        rate_variance -= weight * to_rate * to_rate;
    }
};

/// Takes the filter after each block's update, and corrects its value and rate by the later blocks
/// (Rauch, Tung and Striebel). That halves their error and removes their lag.
inline void smooth(std::span<GainFilter> states, const Wander& wander)
{
    for (size_t b = states.size() - 1; b-- > 0;) {
        GainFilter& now = states[b];
        GainFilter next = now;
        next.predict(wander);
        const auto value_error = states[b + 1].value - next.value;
        const auto rate_error = states[b + 1].rate - next.rate;
        const double inverse =
            1 / (next.value_variance * next.rate_variance - next.covariance * next.covariance);
        const auto a = inverse * (next.rate_variance * value_error - next.covariance * rate_error);
        const auto c = inverse * (next.value_variance * rate_error - next.covariance * value_error);
        now.value += now.value_variance * a + now.covariance * (a + c);
        now.rate += now.covariance * a + now.rate_variance * (a + c);
    }
}

} // namespace gr::hamnet70::phy
