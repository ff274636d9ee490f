// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/common/config.h"

namespace gr::hamnet70::link {

/// Chooses MODCOD, frame length and burst length for one direction of one connection.
///
/// The Es/N0 at the peer predicts each choice's frame loss, the losses seen so far correct the
/// prediction, and the choice with the highest Go-Back-N goodput wins.
class RateControl
{
public:
    struct Conditions {
        Duration overhead; ///< of one exchange: turnarounds, ramps and the acknowledgement
        Duration max_burst;
        bool can_segment = false;
    };

    struct Plan {
        phy::Modcod modcod = phy::Modcod::qpsk;
        size_t frame_bytes = 0; ///< the longest, CRC included
        size_t frames = 1;      ///< of that length; more if they are shorter
        double success = 1;     ///< of one such frame
    };

    explicit RateControl(const Config& config) : d_config(config) {}

    /// The Es/N0 at which we hear the peer. It stands in until the peer reports its own.
    void measured(double esn0_db) { d_measured_db = esn0_db; }
    void reported(double esn0_db) { d_reported_db = esn0_db; }
    std::optional<double> reported_db() const { return d_reported_db; }

    /// The fate of a frame that followed no lost one. `failures` counts its losses in a row;
    /// 0 means that it arrived.
    void observe(phy::Modcod modcod, size_t frame_bytes, unsigned failures, Time now);

    /// For the next burst of data.
    Plan plan(const Conditions& conditions, Time now);
    /// The plan without side effects and without probing.
    Plan best_plan(const Conditions& conditions) const;

    /// Whether a frame too long for QPSK is worth trying in 16-QAM.
    bool long_frame_may_pass(size_t frame_bytes, Time now) const;

private:
    /// Arrivals seen and arrivals predicted, fading with newer ones and with time.
    struct Record {
        double seen = 0;
        double predicted = 0;
        double trim_db = 0;
    };

    double esn0_db() const;
    double success(phy::Modcod modcod, size_t frame_bytes) const;
    void learn_offset(bool arrived);
    void fade(Time now);

    const Config& d_config;
    std::optional<double> d_measured_db;
    std::optional<double> d_reported_db;
    std::array<Record, phy::all_modcods.size()> d_records;
    Time d_faded;
    Time d_long_frames_blocked_until;

    // A peer that sends no reports may hear us better than we hear it. Only trying shows that.
    double d_offset_db = 0;
    unsigned d_probe_interval = 16; ///< in bursts
    unsigned d_bursts_since_probe = 0;
    bool d_probing = false;
};

} // namespace gr::hamnet70::link
