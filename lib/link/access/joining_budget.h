// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/time.h"

#include <optional>

namespace gr::hamnet70::link {

/// The airtime for trains of beacons and repeated handshakes: a small share of the time, and more
/// for each station that does connect. So stations that never will cost little.
///
/// A large crowd earns nothing until its back-off has spread out, which takes a long train with no
/// gap. A reserve pays for that while nearly every window ends in a collision.
class JoiningBudget
{
public:
    JoiningBudget();

    void advance(Time now);
    bool has_funds() const { return d_balance > Duration() || reserve_pays(); }
    /// Until it has, if it has none.
    Duration time_to_funds() const;

    void note_window(bool collided);
    void charge(Duration cost);
    void credit_admission(Duration window);

private:
    bool reserve_pays() const;

    std::optional<Time> d_updated;
    Duration d_balance;
    Duration d_reserve;
    bool d_reserve_is_spent = false;
    double d_collision_share = 0; ///< of the recent windows
};

} // namespace gr::hamnet70::link
