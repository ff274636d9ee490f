// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/arq/loss_model.h"
#include "link/common/config.h"

namespace gr::hamnet70::link {

/// Chooses MODCOD, frame length and burst length for one direction of one connection: those with
/// the highest goodput, by what a LossModel expects to arrive.
class RateControl
{
public:
    struct Conditions {
        Duration overhead; ///< of one exchange: turnarounds, ramps and the acknowledgement
        Duration max_burst;
        bool can_segment = false;
        bool selective = false; ///< otherwise a frame counts only if all before it arrived
        bool ladder = false;
    };

    struct Plan {
        phy::Modcod modcod = phy::Modcod::qpsk;
        size_t frame_bytes = 0; ///< the longest, CRC included
        size_t frames = 1;      ///< of that length; more if they are shorter
        double success = 1;     ///< of one such frame
        double byte_rate = -1;  ///< expected
    };

    explicit RateControl(const Config& config);

    /// The Es/N0 at which we hear the peer. It stands in until the peer reports its own. If that
    /// direction fades, so does the other.
    void measured(double esn0_db, bool fades = false);
    void reported(double esn0_db);
    std::optional<double> reported_db() const { return d_reported_db; }

    /// The fate of a frame. `failures` counts its losses in a row; 0 means that it arrived.
    void observe(phy::Modcod modcod, size_t frame_bytes, unsigned failures, Time now);

    /// For the next burst of data.
    Plan plan(const Conditions& conditions, Time now);
    /// The same, without letting time pass.
    Plan best_plan(const Conditions& conditions) const;
    /// One frame in a faster MODCOD, or a longer one, if that is worth trying now.
    std::optional<Plan> probe(const Plan& best, const Conditions& conditions, Time now);

    /// For a frame much shorter than planned, whose loss costs more time than a slower MODCOD.
    phy::Modcod modcod_for_short(size_t frame_bytes, const Conditions& conditions) const;
    /// For a short frame that must arrive.
    phy::Modcod modcod_for_control(size_t frame_bytes, bool ladder) const;

    size_t longest_frame_bytes(phy::Modcod modcod, const Conditions& conditions) const;
    /// Whether a frame too long for QPSK is worth trying in 16-QAM.
    bool long_frame_may_pass(size_t frame_bytes, Time now) const;

private:
    double esn0_db() const;
    bool allows(phy::Modcod modcod, const Conditions& conditions) const;
    LossModel::Prospect predict(phy::Modcod modcod, size_t frame_bytes) const;
    Plan best_burst(phy::Modcod modcod,
                    size_t frame_bytes,
                    double success,
                    const Conditions& conditions) const;

    const Config& d_config;
    std::optional<double> d_measured_db;
    std::optional<double> d_reported_db;
    /// For the specification's code and for the ladder's, which interference hurts differently.
    std::array<LossModel, 2> d_models;
    /// Of the last few long frames in the specification's code. It beats the ladder only at a
    /// receiver of version 1.1 under FM, so it must first prove itself in probes.
    double d_standard_success = 0;
    Time d_forgotten;
    Time d_long_frames_blocked_until;
    std::optional<Plan> d_probed;
    bool d_probed_length = false;
    Time d_next_probe;
};

} // namespace gr::hamnet70::link
