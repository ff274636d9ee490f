// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <optional>
#include <vector>

namespace gr::hamnet70::phy {

/// A narrow signal of somebody else's inside the channel.
struct Interferer {
    double offset_hz = 0; ///< from the channel's centre
    double width_hz = 0;  ///< zero for a carrier
    double level_dbfs = 0;
};

/// What the receiver has had to remove in the last two seconds or so.
struct InterferenceReport {
    std::vector<Interferer> interferers; ///< the strongest first
    double impulses_per_s = 0;
    std::optional<double> signal_dbfs; ///< the level of the last packet, to compare with
};

} // namespace gr::hamnet70::phy
