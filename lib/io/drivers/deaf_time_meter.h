// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/time.h"

#include <algorithm>
#include <deque>
#include <mutex>
#include <utility>
#include <vector>

namespace gr::hamnet70::io {

/// Learns how long a radio takes from the end of a burst to its first received sample. That
/// depends on the computer, and on whether the radio has a display to redraw. For any thread.
class DeafTimeMeter
{
public:
    explicit DeafTimeMeter(Duration first_guess) : d_first_guess(first_guess) {}

    void burst_ended(Time time)
    {
        const std::lock_guard lock(d_mutex);
        d_burst_end = time;
    }

    /// Samples have arrived, of which the first was taken at that time or earlier.
    void heard_from(Time time)
    {
        const std::lock_guard lock(d_mutex);
        if (d_burst_end == never)
            return;
        d_times.push_back(std::max(time - std::exchange(d_burst_end, never), Duration()));
        if (d_times.size() > remembered)
            d_times.pop_front();
    }

    /// Enough for all but the rare switch at which the computer was held up.
    Duration value() const
    {
        const std::lock_guard lock(d_mutex);
        std::vector times(d_times.begin(), d_times.end());
        if (times.size() < needed)
            times.push_back(d_first_guess - settling);
        std::sort(times.begin(), times.end());
        return times[times.size() - 1 - times.size() / 8] + settling;
    }

private:
    static constexpr size_t needed = 3;
    static constexpr size_t remembered = 32;
    static constexpr Duration settling = seconds(0.002); ///< of oscillators and amplifiers

    const Duration d_first_guess;
    mutable std::mutex d_mutex;
    Time d_burst_end = never;
    std::deque<Duration> d_times;
};

} // namespace gr::hamnet70::io
