// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/time.h"

#include <algorithm>
#include <limits>
#include <optional>

namespace gr::hamnet70 {

/// The lowest of the values that were added in the last one to two periods.
class RecentMinimum
{
public:
    explicit RecentMinimum(Duration period) : d_period(period) {}

    void add(double value, Time now)
    {
        if (now - d_period_start >= d_period) {
            d_previous = now - d_period_start < 2 * d_period ? d_current : none;
            d_current = none;
            d_period_start = now;
        }
        d_current = std::min(d_current, value);
    }

    std::optional<double> value(Time now) const
    {
        const Duration age = now - d_period_start;
        const double lowest = std::min(age < d_period ? d_previous : none, d_current);
        return age < 2 * d_period && lowest != none ? std::optional(lowest) : std::nullopt;
    }

private:
    static constexpr double none = std::numeric_limits<double>::infinity();

    Duration d_period;
    Time d_period_start;
    double d_previous = none;
    double d_current = none;
};

} // namespace gr::hamnet70
