// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/recent_minimum.h"
#include "link/common/air.h"

namespace gr::hamnet70::link {

/// A digipeater's half of power control, for one client: by how much that should turn down.
class PowerOrder
{
public:
    /// A turn that the client sent so far below its full power.
    void hear(const Signal& signal, unsigned backoff_db, Time now);
    /// Its reply was lost, or a part of it.
    void missed(bool wholly, Time now);

    unsigned backoff_db() const { return d_order_db; }

private:
    void allow(double backoff_db, Time now);

    /// The worst of the last seconds counts, so a signal that flutters keeps its margin.
    RecentMinimum d_allowed_db{ seconds(2) };
    RecentMinimum d_harmless_db{ seconds(30) }; ///< where more has cost Es/N0
    double d_full_power_esn0_db = 0;
    unsigned d_order_db = 0;
};

/// A client's half: it obeys, but does not wait to be told of a fade.
class PowerObedience
{
public:
    /// The digipeater's turn. `heard_us` says whether it answers our last one.
    void hear(const Signal& signal, unsigned order_db, bool heard_us);
    /// The next order will rest on the turn that we send now.
    void begin_turn() { d_strength_at_our_turn_db = d_strength_db; }
    void go_to_full_power() { d_backoff_db = 0; }

    unsigned backoff_db() const { return d_backoff_db; }

private:
    double d_strength_db = 0;
    double d_strength_at_our_turn_db = 0;
    unsigned d_backoff_db = 0;
};

} // namespace gr::hamnet70::link
