// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/access/contention.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace gr::hamnet70::link {
namespace {

constexpr unsigned max_doublings = 9;

// A digipeater that senses collisions beacons many times a second, and then the count decides.
// Otherwise the cause is more likely a weak signal, and the wait has a limit in time. The later
// limit leaves room for a crowd, yet finds a path that has come back within ten seconds.
constexpr std::pair first_limit_s{ 2.0, 4.0 };
constexpr std::pair later_limit_s{ 4.5, 7.0 };
constexpr unsigned waits_at_first_limit = 3;

/// Longer than a turn that is full both ways, and shorter than the beacon interval.
constexpr Duration longest_gap_in_train = seconds(0.9);
constexpr Duration patience_in_train = seconds(10);

} // namespace

bool Contention::may_answer(Time now)
{
    const bool was_in_train = d_in_train;
    d_in_train = now - std::exchange(d_last_beacon, now) < longest_gap_in_train;
    if (std::exchange(d_outstanding, false))
        back_off(was_in_train, now);
    // A train that has ended was too short for our range. Only the first time is that news.
    const bool left_behind = d_backed_off_in_train && !d_in_train && d_waits_cut_short == 0;
    const Time limit = d_skip_until + (d_in_train ? patience_in_train : Duration());
    d_cut_short = d_beacons_to_skip > 0 && (left_behind || now >= limit);
    if (d_cut_short) {
        d_beacons_to_skip = 0;
        d_waits_cut_short++;
    }
    if (d_beacons_to_skip == 0)
        return true;
    d_beacons_to_skip--;
    return false;
}

void Contention::back_off(bool was_in_train, Time now)
{
    // With no train, the digipeater sensed no collision and probably just missed us.
    if (!d_in_train && d_free_retries > 0) {
        d_free_retries--;
        return;
    }
    d_backed_off_in_train = d_in_train;
    // A range that outlasted the time limit is wide enough. If we have now set off a train, the
    // crowd has gone, and the few who are left need only a small range to part.
    if (!d_cut_short)
        d_failures++;
    else if (d_in_train && !was_in_train)
        d_failures = 2;
    d_beacons_to_skip = d_random() % (uint64_t{ 1 } << std::min(d_failures, max_doublings));
    const auto [low_s, high_s] =
        d_waits_cut_short < waits_at_first_limit ? first_limit_s : later_limit_s;
    d_skip_until = now + seconds(std::uniform_real_distribution(low_s, high_s)(d_random));
}

void Contention::came_too_late()
{
    if (std::exchange(d_outstanding, false))
        d_free_retries = max_free_retries;
}

void Contention::succeeded()
{
    d_outstanding = false;
    d_backed_off_in_train = false;
    d_free_retries = max_free_retries;
    d_failures = d_waits_cut_short = 0;
    d_beacons_to_skip = 0;
}

} // namespace gr::hamnet70::link
