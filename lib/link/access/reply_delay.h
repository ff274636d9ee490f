// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/time.h"

#include <algorithm>
#include <array>

namespace gr::hamnet70::link {

/// Learns how long a client is deaf after its own burst, where it cannot tell us.
///
/// Such a client misses the start of every burst that follows its own at once, and hears the
/// others. Noise takes only some, and in a fade the client sends none to follow.
class ReplyDelay
{
public:
    Duration value() const { return steps[d_step]; }

    /// The fate of a burst of ours that began so long after the client's had ended.
    void observe(Duration gap, bool opening_was_heard, Time now)
    {
        // One that was heard after a longer gap proves nothing about ours.
        if (gap >= value() + (opening_was_heard ? seconds(0.004) : seconds(0.025)))
            return;
        if (opening_was_heard)
            note_success(now);
        else if (++d_failures >= (d_step_has_worked ? failures_by_bad_luck : failures_to_step_up))
            step_up(now);
    }

private:
    static constexpr std::array steps{ seconds(0),    seconds(0.015), seconds(0.03),
                                       seconds(0.06), seconds(0.12),  seconds(0.25) };
    static constexpr unsigned failures_to_step_up = 3;
    static constexpr unsigned failures_by_bad_luck = 20;

    void note_success(Time now)
    {
        d_failures = 0;
        d_step_has_worked = true;
        // The cause may have been something else, so now and then a shorter delay gets a try.
        if (d_step > 0 && now >= d_next_try) {
            d_step--;
            d_step_has_worked = false;
            d_try_interval = std::min(2 * d_try_interval, seconds(600));
            d_next_try = now + seconds(1);
        }
    }

    void step_up(Time now)
    {
        d_failures = 0;
        d_step_has_worked = false;
        d_step = std::min(d_step + 1, steps.size() - 1);
        d_next_try = now + d_try_interval;
    }

    size_t d_step = 0;
    unsigned d_failures = 0; ///< of prompt bursts in a row
    bool d_step_has_worked = false;
    Time d_next_try;
    Duration d_try_interval = seconds(30);
};

} // namespace gr::hamnet70::link
