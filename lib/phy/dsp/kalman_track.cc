// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/dsp/kalman_track.h"

namespace gr::hamnet70::phy {

KalmanTrack::KalmanTrack(Variances initial, Variances wander, size_t expected_steps)
    : d_wander(wander)
{
    d_state.value_variance = initial.value;
    d_state.rate_variance = initial.rate;
    d_steps.reserve(expected_steps);
}

KalmanTrack::Estimate KalmanTrack::predict(double symbols)
{
    State s = d_state; // copied from registers, it need not wait for its own stores
    s.value += symbols * s.rate;
    s.value_variance += symbols * (2 * s.covariance + symbols * s.rate_variance + d_wander.value);
    s.covariance += symbols * s.rate_variance;
    s.rate_variance += symbols * d_wander.rate;
    d_state = s;
    d_steps.push_back({ symbols, s, s });
    return { s.value, s.rate };
}

void KalmanTrack::update(double score, double information)
{
    State s = d_state;
    const double shrink = 1 / (1 + information * s.value_variance);
    s.value += shrink * s.value_variance * score;
    s.rate += shrink * s.covariance * score;
    s.rate_variance -= shrink * information * s.covariance * s.covariance;
    s.covariance *= shrink;
    s.value_variance *= shrink;
    d_state = s;
    d_steps.back().updated = s;
}

double KalmanTrack::correction(double score, double information) const
{
    return d_state.value_variance * score / (1 + information * d_state.value_variance);
}

std::vector<KalmanTrack::Estimate> KalmanTrack::smoothed() const
{
    std::vector<Estimate> estimates(d_steps.size(), { d_state.value, d_state.rate });
    for (size_t next = d_steps.size(); next-- > 1;) {
        const State& now = d_steps[next - 1].updated;
        const State& then = d_steps[next].predicted;
        const double value_surprise = estimates[next].value - then.value;
        const double rate_surprise = estimates[next].rate - then.rate;
        // The surprise through the inverse of the predicted covariance, carried one step back.
        const double scale =
            1 / (then.value_variance * then.rate_variance - then.covariance * then.covariance);
        const double a =
            scale * (then.rate_variance * value_surprise - then.covariance * rate_surprise);
        const double b =
            scale * (then.value_variance * rate_surprise - then.covariance * value_surprise) +
            d_steps[next].symbols * a;
        estimates[next - 1] = { now.value + now.value_variance * a + now.covariance * b,
                                now.rate + now.covariance * a + now.rate_variance * b };
    }
    return estimates;
}

} // namespace gr::hamnet70::phy
