// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/access/exchange.h"

namespace gr::hamnet70::link {

/// One burst that serves several clients with calls. Each is told when to answer, so that the
/// answers follow each other without a turnaround between them.
struct Round {
    /// With all their copies of an Over, they fit a burst.
    static constexpr size_t max_members = 12;

    std::vector<Outgoing> frames;
    std::vector<Exchange::Opening> openings;
};

/// Takes a turn on the connection of each. All of them `may_share_a_round()`.
Round make_round(const Config& config, const std::vector<Member*>& members, Time now);

} // namespace gr::hamnet70::link
