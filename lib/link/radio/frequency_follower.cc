// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/radio/frequency_follower.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace gr::hamnet70::link {
namespace {

/// Two crystals of 22 ppm, at 450 MHz.
constexpr double search_range_hz = 19.8e3;
constexpr double max_followed_hz = 45e3;
// In symbol rates.
constexpr double receiver_range = 0.2;
constexpr double search_step = 0.3;
constexpr double harmless_offset = 0.03;

/// Frames that were received before a move may still be on their way to us.
constexpr Duration move_takes = seconds(0.2);
/// That, and a beacon.
constexpr Duration dwell_time = seconds(1.35);
/// Beacons may be ten seconds apart.
constexpr Duration patience_with_beacons = seconds(12);

} // namespace

FrequencyFollower::FrequencyFollower(double symbol_rate_hz) : d_symbol_rate_hz(symbol_rate_hz)
{
    const double beyond = search_range_hz / symbol_rate_hz - receiver_range;
    const auto steps = static_cast<int>(std::ceil(beyond / search_step));
    for (int step = 1; step <= steps; step++) {
        const double shift_hz = step * search_step * symbol_rate_hz;
        if (step > 1)
            d_route.emplace_back();
        d_route.insert(d_route.end(), { shift_hz, -shift_hz });
    }
    d_route.emplace_back(0);
}

void FrequencyFollower::hear(Address digipeater, double offset_hz, Time now)
{
    if (now < d_trusted_from)
        return;
    if (std::exchange(d_digipeater, digipeater) != digipeater)
        d_offset_hz.reset();
    d_offset_hz = std::lerp(d_offset_hz.value_or(offset_hz), offset_hz, 0.25);
    d_moves_at = now + patience_with_beacons;
    d_next_stop = 0;
}

void FrequencyFollower::correct(Time now)
{
    if (!d_offset_hz)
        return;
    if (std::abs(*d_offset_hz) > harmless_offset * d_symbol_rate_hz)
        move_to(std::clamp(d_shift_hz + *d_offset_hz, -max_followed_hz, max_followed_hz), now);
    d_home_hz = d_shift_hz;
}

Time FrequencyFollower::search(Time now)
{
    if (d_moves_at == never)
        d_moves_at = now + 2 * dwell_time;
    if (now < d_moves_at)
        return d_moves_at;
    move_to(d_route[d_next_stop++ % d_route.size()].value_or(d_home_hz), now);
    return d_moves_at = now + dwell_time;
}

void FrequencyFollower::return_home(Time now)
{
    if (!d_offset_hz)
        move_to(d_home_hz, now);
    d_moves_at = std::max(d_moves_at, now + dwell_time);
}

void FrequencyFollower::move_to(double shift_hz, Time now)
{
    if (shift_hz == d_shift_hz)
        return;
    d_shift_hz = shift_hz;
    d_offset_hz.reset();
    d_trusted_from = now + move_takes;
}

} // namespace gr::hamnet70::link
