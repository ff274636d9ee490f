// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/time.h"

#include <random>

namespace gr::hamnet70::link {

/// Decides which beacons a client answers. After each answer that brought nothing it skips a
/// random number of them, from a range that doubles.
class Contention
{
public:
    explicit Contention(uint64_t seed) : d_random(seed) {}

    /// Call for each beacon that the client would like to answer.
    bool may_answer(Time now);
    /// Whether that beacon was one of a train.
    bool in_train() const { return d_in_train; }
    void answered() { d_outstanding = true; }
    /// The digipeater had stopped listening, so the silence is no sign of a crowd.
    void came_too_late();
    void succeeded();

private:
    static constexpr unsigned max_free_retries = 3;

    void back_off(bool was_in_train, Time now);

    std::minstd_rand d_random;
    bool d_outstanding = false;
    unsigned d_free_retries = max_free_retries;
    unsigned d_failures = 0;
    unsigned d_waits_cut_short = 0; ///< by the limit in time
    bool d_in_train = false;
    bool d_backed_off_in_train = false;
    bool d_cut_short = false; ///< the last one was
    uint64_t d_beacons_to_skip = 0;
    Time d_skip_until;
    Time d_last_beacon;
};

} // namespace gr::hamnet70::link
