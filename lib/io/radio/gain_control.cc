// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/radio/gain_control.h"

namespace gr::hamnet70::io {
namespace {

/// The peaks of our densest signal lie 8 dB above its mean.
constexpr double loudest_dbfs = -12;
constexpr double clipping_dbfs = -6;
constexpr double hysteresis_db = 3;
/// Further below its aim, noise vanishes between a converter's steps and reads too low.
constexpr double trusted_range_db = 15;
/// The quietest of many readings lies this far below their mean.
constexpr double minimum_bias_db = 1;
constexpr double signal_margin_db = 2;
/// Several polls of an idle client.
constexpr Duration peak_memory = seconds(3);
constexpr size_t max_loud_stations = 4096;

} // namespace

GainControl::GainControl(const GainRange& range, double noise_aim_dbfs)
    : d_range(range), d_noise_aim_dbfs(noise_aim_dbfs)
{
}

void GainControl::observe(const Level& level, double gain_db, Time now)
{
    const double channel_dbfs =
        d_automatic && gain_db < d_range.high_db
            ? std::max(level.channel_dbfs, d_noise_aim_dbfs - trusted_range_db)
            : level.channel_dbfs;
    if (level.wide_dbfs < clipping_dbfs || gain_db <= d_range.low_db) {
        d_noise_dbfs.add(channel_dbfs + minimum_bias_db - gain_db, now);
        d_background_dbfs.add(level.wide_dbfs - gain_db, now);
    }
    if (level.wide_dbfs > loudest_dbfs - 2 * hysteresis_db &&
        d_highest_gains_db.size() < max_loud_stations)
        d_highest_gains_db.try_emplace(d_station, peak_memory)
            .first->second.add(gain_db + loudest_dbfs - level.wide_dbfs, now);
    if (const auto noise = noise_dbfs(gain_db, now);
        noise && channel_dbfs > *noise + signal_margin_db)
        d_last_signal = now;
}

void GainControl::listen_to(uint64_t station, Time now)
{
    d_station = station;
    std::erase_if(d_highest_gains_db,
                  [now](const auto& entry) { return !entry.second.value(now); });
}

double GainControl::choose(double present_db, Time now) const
{
    double best_db = present_db;
    if (const auto noise = d_noise_dbfs.value(now))
        best_db = std::min(d_noise_aim_dbfs - *noise,
                           loudest_dbfs - d_background_dbfs.value(now).value_or(0));
    if (const auto loud = d_highest_gains_db.find(d_station); loud != d_highest_gains_db.end())
        best_db = std::min(best_db, loud->second.value(now).value_or(best_db));
    return std::abs(best_db - present_db) < hysteresis_db ? present_db : d_range.at_most(best_db);
}

std::optional<double> GainControl::noise_dbfs(double gain_db, Time now) const
{
    const auto noise = d_noise_dbfs.value(now);
    return noise ? std::optional(*noise + gain_db) : std::nullopt;
}

} // namespace gr::hamnet70::io
