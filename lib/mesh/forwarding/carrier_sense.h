// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mesh/wire/timing.h"

namespace gr::hamnet70::mesh {

/// When a station without a digipeater may transmit: not during its own burst, and not during
/// another's. Whoever finds the channel busy looks again after a random while, so that those who
/// have waited for the same burst do not all start at its end.
class CarrierSense
{
public:
    explicit CarrierSense(const Timing& timing) : d_frame(timing.frame()) {}

    /// A later call replaces the estimate of an earlier one.
    void set_busy_until(Time end) { d_busy_until = end; }
    void set_transmitting_until(Time end) { d_transmitting_until = end; }

    bool is_busy(Time now) const { return now < d_busy_until; }
    Time transmitting_until() const { return d_transmitting_until; }
    Time next_look(Random& random, Time now) const
    {
        return now + random_delay(random, d_frame / 40, d_frame / 4);
    }

private:
    Duration d_frame;
    Time d_busy_until = Time::min();
    Time d_transmitting_until = Time::min();
};

} // namespace gr::hamnet70::mesh
