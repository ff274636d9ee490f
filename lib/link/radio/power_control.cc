// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/radio/power_control.h"

#include <cmath>

namespace gr::hamnet70::link {
namespace {

/// The fastest MODCOD needs about 24 dB.
constexpr double aim_db = 30;
/// A transmitter's own distortion limits Es/N0, so the level above the noise counts too. Noise this
/// much further down adds next to nothing to such distortion.
constexpr double level_margin_db = 6;
constexpr double tolerable_loss_db = 2;
constexpr double least_step_down_db = 3;
constexpr double step_up_after_loss_db = 6;
constexpr double max_backoff_db = 100;
/// A smaller drop is the estimate's own spread.
constexpr double least_fade_db = 3;

double strength_db(const Signal& signal)
{
    return std::max(signal.esn0_db.value_or(0),
                    signal.above_noise_db.value_or(0) - level_margin_db);
}

} // namespace

void PowerOrder::hear(const Signal& signal, unsigned backoff_db, Time now)
{
    const double esn0_db = signal.esn0_db.value_or(0);
    if (backoff_db == 0)
        d_full_power_esn0_db = esn0_db;
    // If turning down has cost Es/N0 that is needed, there is more than noise on the channel.
    const double lost_db = std::min(d_full_power_esn0_db, aim_db) - esn0_db;
    if (lost_db > tolerable_loss_db)
        d_harmless_db.add(backoff_db - lost_db, now);
    allow(std::min(backoff_db + strength_db(signal) - aim_db,
                   d_harmless_db.value(now).value_or(max_backoff_db)),
          now);
}

void PowerOrder::missed(bool wholly, Time now)
{
    if (d_order_db > 0)
        allow(wholly ? 0 : d_order_db - step_up_after_loss_db, now);
}

void PowerOrder::allow(double backoff_db, Time now)
{
    d_allowed_db.add(std::clamp(backoff_db, 0.0, max_backoff_db), now);
    const double allowed_db = *d_allowed_db.value(now);
    if (allowed_db < d_order_db || allowed_db >= d_order_db + least_step_down_db)
        d_order_db = static_cast<unsigned>(allowed_db);
}

void PowerObedience::hear(const Signal& signal, unsigned order_db, bool heard_us)
{
    // A path fades alike in both directions.
    d_strength_db = strength_db(signal);
    const double fade_db = d_strength_at_our_turn_db - d_strength_db;
    const double wanted_db = order_db - (fade_db >= least_fade_db ? fade_db : 0);
    d_backoff_db = heard_us ? static_cast<unsigned>(std::max(wanted_db, 0.0)) : 0;
}

} // namespace gr::hamnet70::link
