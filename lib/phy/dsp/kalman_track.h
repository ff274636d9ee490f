// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <vector>

namespace gr::hamnet70::phy {

/// Follows a quantity and its rate of change through a packet: phase, level or timing.
/// Time is in symbols.
class KalmanTrack
{
public:
    struct Estimate {
        double value = 0;
        double rate = 0;
    };
    /// Variances of the value and of the rate, or what a symbol adds to them.
    struct Variances {
        double value = 0;
        double rate = 0;
    };

    /// Starts from a value and a rate of zero.
    KalmanTrack(Variances initial, Variances wander, size_t expected_steps);

    /// Moves on to the next measurement.
    Estimate predict(double symbols);

    /// `score` is the log-likelihood's slope at the prediction and `information` its curvature.
    void update(double score, double information);

    /// How far such an update would move the value.
    double correction(double score, double information) const;

    /// The estimate at each prediction, given the later measurements too (Rauch, Tung and
    /// Striebel).
    std::vector<Estimate> smoothed() const;

private:
    struct State : Estimate {
        double value_variance = 0;
        double covariance = 0;
        double rate_variance = 0;
    };
    struct Step {
        double symbols;
        State predicted;
        State updated;
    };

    Variances d_wander;
    State d_state;
    std::vector<Step> d_steps;
};

} // namespace gr::hamnet70::phy
