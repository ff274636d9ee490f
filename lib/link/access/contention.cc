// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/access/contention.h"

#include <algorithm>
#include <utility>

namespace gr::hamnet70::link {
namespace {

/// So many failures are more likely losses than collisions.
constexpr unsigned free_tries = 2;
constexpr unsigned max_doublings = 7;
/// Finds a path that has come back within ten seconds.
constexpr double longest_wait_s = 7;
constexpr unsigned unannounced_slots = 32;

} // namespace

std::optional<unsigned> Contention::draw_slot(const std::optional<Slots>& announced, Time now)
{
    if (std::exchange(d_outstanding, false) && ++d_failures > free_tries) {
        d_beacons_to_skip = below(1U << std::min(d_failures - free_tries, max_doublings));
        d_skip_until = now + seconds(longest_wait_s) * (60 + below(40)) / 100;
    }
    d_was_announced = announced.has_value();
    if (announced) {
        const unsigned slot = below(announced->crowd);
        return slot < announced->count ? std::optional(slot) : std::nullopt;
    }
    if (d_beacons_to_skip > 0 && now < d_skip_until) {
        d_beacons_to_skip--;
        return std::nullopt;
    }
    // A digipeater may not notice a collision at all. While it is idle, it hears a late answer too.
    const bool delays = d_may_delay && d_failures > 2 * free_tries && d_failures % 2 == 0;
    return delays ? below(unannounced_slots) : 0;
}

void Contention::succeeded()
{
    d_outstanding = false;
    d_failures = d_beacons_to_skip = 0;
}

} // namespace gr::hamnet70::link
