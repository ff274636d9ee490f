// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/time.h"
#include "link/wire/extension.h"

#include <random>

namespace gr::hamnet70::link {

/// Decides which beacons a client answers, and in which slot. Where the digipeater announces none,
/// the client skips a random number of beacons after each failure, from a range that doubles.
class Contention
{
public:
    Contention(uint64_t seed, bool may_delay) : d_random(seed), d_may_delay(may_delay) {}

    /// Call for each beacon that the client would like to answer. Nothing if it should not.
    std::optional<unsigned> draw_slot(const std::optional<Slots>& announced, Time now);
    void answered() { d_outstanding = !d_was_announced; }
    /// The digipeater had stopped listening, so the silence is no sign of a crowd.
    void came_too_late() { d_outstanding = false; }
    void succeeded();

private:
    unsigned below(unsigned limit)
    {
        return std::uniform_int_distribution(0U, limit - 1)(d_random);
    }

    std::minstd_rand d_random;
    bool d_may_delay;
    bool d_was_announced = false;
    bool d_outstanding = false;
    unsigned d_failures = 0;
    unsigned d_beacons_to_skip = 0;
    Time d_skip_until;
};

} // namespace gr::hamnet70::link
