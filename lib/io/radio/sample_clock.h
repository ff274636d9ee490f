// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/time.h"

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace gr::hamnet70::io {

/// Tells which sample of a stream was at the antenna at a given time, though drivers deliver late
/// and in bunches. No sample arrives before it was taken, so the earliest arrivals set the clock.
class SampleClock
{
public:
    explicit SampleClock(double rate_hz) : d_rate_hz(rate_hz) {}

    /// So many more samples have arrived.
    void advance(size_t samples, Time now)
    {
        if (d_previous_origin == never || now - d_period_start > period) {
            d_previous_origin = d_origin;
            d_origin = never;
            d_period_start = now;
        }
        d_count += samples;
        d_origin = std::min(d_origin, now - seconds(static_cast<double>(d_count) / d_rate_hz));
    }

    /// Samples were lost, so that earlier arrivals say nothing about later ones.
    void restart() { d_origin = d_previous_origin = never; }

    uint64_t count() const { return d_count; }

    /// The index of the sample taken at that time; too low by the driver's shortest delay.
    uint64_t index_at(Time time) const
    {
        const Time origin = std::min(d_origin, d_previous_origin);
        if (origin == never)
            return d_count;
        return static_cast<uint64_t>(std::max(0.0, to_seconds(time - origin) * d_rate_hz));
    }

private:
    /// Arrivals count for one or two of these, so that drift and unreported losses are followed.
    static constexpr Duration period = seconds(0.25);

    double d_rate_hz;
    uint64_t d_count = 0;
    Time d_origin = never; ///< when the first sample was taken, by this period's arrivals
    Time d_previous_origin = never;
    Time d_period_start;
};

} // namespace gr::hamnet70::io
