// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/recent_minimum.h"
#include "io/radio/level_meter.h"
#include "io/radio/radio_device.h"

namespace gr::hamnet70::io {

/// Chooses a receive gain: enough to lift the antenna's noise above the converter's, but less if
/// a signal would then be clipped.
///
/// Loud signals are remembered for each station that we wait for, so a digipeater turns down for
/// a near client's turn and still hears a far one.
class GainControl
{
public:
    /// `noise_aim_dbfs` is for a band as wide as the symbol rate.
    GainControl(const GainRange& range, double noise_aim_dbfs);

    /// A level that was received with this gain.
    void observe(const Level& level, double gain_db, Time now);

    /// A gain that is set by hand is only measured.
    void set_automatic(bool automatic) { d_automatic = automatic; }

    /// What comes next is from this station. Any number will do as its name.
    void listen_to(uint64_t station, Time now);

    /// The present gain, unless another is clearly better.
    double choose(double present_db, Time now) const;

    /// The noise at this gain, at most.
    std::optional<double> noise_dbfs(double gain_db, Time now) const;

    /// When the channel last held more than noise.
    Time last_signal() const { return d_last_signal; }

private:
    const GainRange d_range;
    const double d_noise_aim_dbfs;
    // As they would be with a gain of 0 dB. No burst lasts as long as these remember.
    RecentMinimum d_noise_dbfs{ seconds(5) };
    RecentMinimum d_background_dbfs{ seconds(5) };
    std::map<uint64_t, RecentMinimum> d_highest_gains_db;
    uint64_t d_station = 0;
    bool d_automatic = true;
    Time d_last_signal;
};

} // namespace gr::hamnet70::io
