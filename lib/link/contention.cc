// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/contention.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace gr::hamnet70::link {
namespace {

constexpr unsigned max_doublings = 9;

// A digipeater that senses collisions beacons many times a second, and then the count decides.
// Otherwise the cause is more likely a weak signal, and the wait has a limit in time. That limit
// grows in the end, in case there is a crowd after all.
constexpr double usual_limit_s = 4;
constexpr unsigned waits_at_usual_limit = 3;
constexpr double longest_limit_s = 60;

constexpr Duration longest_gap_in_train = seconds(0.7);
constexpr Duration patience_in_train = seconds(10);

constexpr Duration wait_after_refusal = seconds(5);

} // namespace

bool Contention::may_answer(Time now)
{
    if (d_outstanding) {
        d_outstanding = false;
        d_failures++;
        d_beacons_to_skip = d_random() % (uint64_t{ 1 } << std::min(d_failures, max_doublings));
        const double growth =
            std::pow(1.6, d_waits_cut_short - std::min(d_waits_cut_short, waits_at_usual_limit));
        const double limit_s = std::min(usual_limit_s * growth, longest_limit_s);
        d_skip_until =
            now + seconds(std::uniform_real_distribution(limit_s / 2, limit_s)(d_random));
    }
    const bool in_train = now - std::exchange(d_last_beacon, now) < longest_gap_in_train;
    if (d_beacons_to_skip > 0 &&
        now >= d_skip_until + (in_train ? patience_in_train : Duration())) {
        // Any crowd has gone, and the few who are left can part within a short train.
        d_beacons_to_skip = 0;
        d_failures = std::min(d_failures, 1U);
        d_waits_cut_short++;
    }
    if (d_beacons_to_skip == 0)
        return true;
    d_beacons_to_skip--;
    return false;
}

void Contention::succeeded()
{
    d_outstanding = false;
    d_failures = d_waits_cut_short = 0;
    d_beacons_to_skip = 0;
}

void Contention::refused(Time now)
{
    succeeded(); // in being heard

    d_beacons_to_skip = UINT64_MAX;
    d_skip_until = now + wait_after_refusal;
}

} // namespace gr::hamnet70::link
