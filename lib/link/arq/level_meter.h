// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>

namespace gr::hamnet70::link {

/// The Es/N0 to expect of a peer's next burst. On a steady path it follows a step at once. In a car
/// each frame reads differently and tells nothing of the next, so there it is a long average.
class LevelMeter
{
public:
    void add(double esn0_db, size_t frame_bytes)
    {
        const double mean_db = d_mean_db.value_or(esn0_db);
        const double miss_db = std::abs(esn0_db - mean_db);
        const double variance = d_spread_db * d_spread_db;
        // A long frame gives the better estimate.
        const double weight =
            std::clamp(static_cast<double>(frame_bytes) / 1000, 0.1, 0.4) / std::max(variance, 1.0);
        const bool is_step = miss_db >= step_db && !d_fades;
        d_mean_db = std::lerp(mean_db, esn0_db, is_step ? 1 : std::max(weight, least_weight));
        d_spread_db += (std::min(miss_db, 2 * step_db) - d_spread_db) / spread_frames;
        d_fades = d_spread_db > (d_fades ? steady_db : fading_db);
    }

    /// Whether the readings differ all the time.
    bool fades() const { return d_fades; }
    std::optional<double> db() const { return d_mean_db; }

private:
    /// A reading so far from the average is news, unless readings differ all the time.
    static constexpr double step_db = 4;
    static constexpr double steady_db = 0.8;
    static constexpr double fading_db = 1.4;
    static constexpr double spread_frames = 16;
    static constexpr double least_weight = 0.02;

    std::optional<double> d_mean_db;
    double d_spread_db = 0;
    bool d_fades = false;
};

} // namespace gr::hamnet70::link
