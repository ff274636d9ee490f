// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/time.h"

#include <algorithm>
#include <optional>

namespace gr::hamnet70::link {

/// The time from the end of our burst to the start of the reply, smoothed as in RFC 6298.
class Turnaround
{
public:
    void add(Duration sample)
    {
        const Duration error = sample - d_mean.value_or(sample);
        d_deviation += (std::chrono::abs(error) - d_deviation) / 4;
        d_mean = d_mean.value_or(sample) + error / 8;
        d_samples++;
    }

    std::optional<Duration> mean() const { return d_mean; }

    Duration deviation() const { return d_deviation; }

    /// Whether one slow start no longer dominates the mean.
    bool settled() const { return d_samples >= 16; }
    bool is_usual(Duration sample) const
    {
        return d_mean && std::chrono::abs(sample - *d_mean) <= spread();
    }

    /// By when the reply will have started, if it comes at all.
    Duration bound(Duration limit) const
    {
        return d_mean ? std::min(*d_mean + spread(), limit) : limit;
    }

private:
    Duration spread() const { return 4 * d_deviation + seconds(0.005); }

    uint64_t d_samples = 0;
    std::optional<Duration> d_mean;
    Duration d_deviation{};
};

} // namespace gr::hamnet70::link
