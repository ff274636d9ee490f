// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/time.h"

#include <cmath>

namespace gr::hamnet70::link {

/// An exponential average of how many bytes come in a second.
class RateMeter
{
public:
    explicit RateMeter(double memory_s) : d_memory_s(memory_s) {}

    void add(uint64_t bytes, Time now)
    {
        d_byte_rate = byte_rate(now) + static_cast<double>(bytes) / d_memory_s;
        d_updated = now;
    }

    double byte_rate(Time now) const
    {
        return d_byte_rate * std::exp(-to_seconds(now - d_updated) / d_memory_s);
    }

private:
    double d_memory_s;
    double d_byte_rate = 0;
    Time d_updated;
};

} // namespace gr::hamnet70::link
