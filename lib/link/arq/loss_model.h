// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/common/air.h"

#include <array>

namespace gr::hamnet70::link {

/// Predicts which frames of one code will arrive, from the Es/N0 and from those that did.
///
/// It weighs explanations against each other by Bayes' rule. Each has an error, by which the link
/// is better or worse than its Es/N0 says (distortion, fading, a peer that reports none), and a
/// loss that no MODCOD avoids: a share of the frames, or so many hits in a given time. Only an
/// error is a reason to slow down, and only hits are a reason for shorter frames. In place of such
/// a loss there may be fades, which spread each MODCOD's threshold over some decibels.
class LossModel
{
public:
    struct Prospect {
        double survives_noise = 0;
        double arrives = 0;
    };

    /// `reported` says that the Es/N0 is the peer's own reading, and not a guess from ours.
    explicit LossModel(bool reported);

    void observe(phy::Modcod modcod, size_t frame_bytes, double esn0_db, bool arrived);
    /// Gives this share of the weight back to what was likely at first.
    void forget(double share);
    /// Without this, fades are no explanation.
    void expect_fades(bool fades_are_seen);
    Prospect predict(phy::Modcod modcod, size_t frame_bytes, double esn0_db) const;

    static constexpr size_t errors = 51;
    static constexpr size_t losses = 15;
    static constexpr size_t fades = 3;

private:
    void normalise();

    bool d_reported;
    bool d_fades_are_seen = false;
    std::array<std::array<float, errors>, losses> d_weights{};
    std::array<std::array<float, errors>, fades> d_fade_weights{};
    // The sums of d_weights by error, and their shares by loss.
    std::array<float, errors> d_error_weights{};
    std::array<float, losses> d_loss_weights{};
};

} // namespace gr::hamnet70::link
