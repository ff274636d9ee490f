// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/time.h"
#include "link/wire/address.h"

#include <optional>
#include <vector>

namespace gr::hamnet70::link {

/// Keeps a client on its digipeater's frequency, whatever their crystals say. At symbol rates so
/// low that the receiver's own range does not cover that, it searches.
class FrequencyFollower
{
public:
    explicit FrequencyFollower(double symbol_rate_hz);

    /// A frame of a digipeater that we could use lay so far from where we listen.
    void hear(Address digipeater, double offset_hz, Time now);
    /// Call before each burst of ours, when no frame can be under way.
    void correct(Time now);
    /// Call while there is no connection. Returns when to call again.
    Time search(Time now);

    /// Breaks the search off for a while, so that what we send is on frequency.
    void return_home(Time now);

    double shift_hz() const { return d_shift_hz; }

private:
    void move_to(double shift_hz, Time now);

    const double d_symbol_rate_hz;
    std::vector<std::optional<double>> d_route; ///< none stands for the place that last worked
    size_t d_next_stop = 0;
    double d_home_hz = 0;
    double d_shift_hz = 0;
    std::optional<double> d_offset_hz;
    Address d_digipeater; ///< whose offset that is
    Time d_trusted_from;
    Time d_moves_at = never;
};

} // namespace gr::hamnet70::link
