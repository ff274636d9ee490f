// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/require.h"
#include "common/time.h"

#include <random>

namespace gr::hamnet70::sim {

/// How often, and for how long on average, a busy computer leaves a station's threads waiting.
struct StallConfig {
    double per_s = 0;
    double mean_s = 0;

    /// Throws std::invalid_argument.
    void check() const
    {
        require_range("stalls: the rate", per_s, 0, 100);
        require_range("stalls: the length", mean_s, 0, 1);
        require(per_s * mean_s <= 0.5, "stalls: they may take at most half of the time");
    }
};

/// One computer's stalls. They come at random times, and are of random length.
class HostStalls
{
public:
    explicit HostStalls(uint32_t seed) : d_random(seed) {}

    /// When the computer next runs, which is `now` unless it is stalled. Time must not go back.
    Time resumes_at(const StallConfig& config, Time now)
    {
        if (config.per_s * config.mean_s == 0)
            d_begins = never;
        else if (d_begins == never)
            draw_after(config, now);
        while (d_begins != never && d_ends <= now)
            draw_after(config, d_ends);
        return now >= d_begins ? d_ends : now;
    }

private:
    void draw_after(const StallConfig& config, Time time)
    {
        std::exponential_distribution<double> around_one;
        d_begins = time + seconds(around_one(d_random) * (1 / config.per_s - config.mean_s));
        d_ends = d_begins + seconds(around_one(d_random) * config.mean_s);
    }

    std::minstd_rand d_random;
    Time d_begins = never;
    Time d_ends;
};

} // namespace gr::hamnet70::sim
