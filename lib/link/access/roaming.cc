// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/access/roaming.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace gr::hamnet70::link {
namespace {

constexpr size_t max_rivals = 16;
/// Longer than a digipeater leaves between its polls.
constexpr Duration silence_before_move = seconds(3.5);
constexpr double usual_beacon_gap_s = 1.2;

/// No other digipeater could give much more.
constexpr double top_db = 24;
/// A client takes the first digipeater that it hears. By then it has heard them all.
constexpr Duration time_to_choose = seconds(5);
constexpr double better_at_first_db = 3;
/// Later, a move must be worth the packets and addresses that it costs.
constexpr double much_better_db = 7;
constexpr Duration time_to_convince = seconds(10);
constexpr Duration first_pause = seconds(30);
constexpr Duration longest_pause = seconds(960);

} // namespace

void Roaming::joined(Address digipeater, bool moved, Time now)
{
    d_peer = digipeater;
    d_missed_for.reset();
    for (auto& [call, other] : d_rivals)
        other.better_since.reset();
    d_choice_is_open_until = moved ? now : now + time_to_choose;
    if (!moved)
        return;
    // Moves that follow each other make the next wait ever longer.
    const bool restless = now - d_last_move < 4 * d_pause;
    d_pause = restless ? std::min(2 * d_pause, longest_pause) : first_pause;
    d_last_move = now;
}

bool Roaming::prefers(Address other, std::optional<double> esn0_db, const Link& link, Time now)
{
    // Only time in which another is heard counts, so a fade of all paths is no reason.
    const double slowness = std::max(1.0, phy::default_symbol_rate_hz / d_config.symbol_rate_hz);
    const Duration gap =
        std::min(now - std::exchange(d_last_beacon, now), seconds(usual_beacon_gap_s * slowness));
    d_missed_for = d_missed_for ? *d_missed_for + gap : Duration();
    if (link.unheard || *d_missed_for >= silence_before_move * slowness)
        return true;

    const double rx_db = std::min(link.rx_esn0_db.value_or(top_db), top_db);
    const double ours_db = std::min(rx_db, link.tx_esn0_db.value_or(top_db));
    rival(d_peer).uplink_deficit_db = rx_db - ours_db;
    Rival& candidate = rival(other);
    const double theirs_db =
        esn0_db ? std::min(*esn0_db, top_db) - candidate.uplink_deficit_db : -HUGE_VAL;
    if (now < d_choice_is_open_until && theirs_db >= rx_db + better_at_first_db)
        return true;

    const bool was_away = now - std::exchange(candidate.last_heard, now) > time_to_convince / 2;
    if (theirs_db < ours_db + much_better_db || was_away) {
        candidate.better_since.reset();
        return false;
    }
    candidate.better_since = candidate.better_since.value_or(now);
    return now - *candidate.better_since >= time_to_convince && now - d_last_move >= d_pause;
}

Roaming::Rival& Roaming::rival(Address digipeater)
{
    if (d_rivals.size() >= max_rivals && !d_rivals.contains(digipeater))
        d_rivals.erase(std::ranges::min_element(
            d_rivals, {}, [](const auto& each) { return each.second.last_heard; }));
    return d_rivals[digipeater];
}

} // namespace gr::hamnet70::link
