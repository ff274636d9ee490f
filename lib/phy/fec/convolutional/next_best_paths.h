// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/fec/convolutional/viterbi.h"

#include <optional>
#include <queue>

namespace gr::hamnet70::phy {

/// Lists the paths of a decoded trellis after the best one, in order of cost.
///
/// Followed backwards, a path takes the best way into each state except at a few sidetracks, and
/// costs their excesses more than the best path. Each path is an earlier-listed one with one more
/// sidetrack nearer the start. Detours soon rejoin the best path, whose sidetracks all paths share.
class NextBestPaths
{
public:
    struct Candidate {
        Bytes data;
        int excess; ///< cost beyond the best path's
    };

    /// Paths that cost more than max_excess beyond the best are left out.
    NextBestPaths(const Viterbi& viterbi, int max_excess);

    std::optional<Candidate> next();

private:
    struct Sidetrack {
        int excess;
        uint16_t row;
        uint8_t from; ///< the state that it takes in the row before
    };
    struct Listed {
        TrellisPath path;
        int excess;
        size_t rejoins_at; ///< the last row, counted from the start, that is the best path's
    };
    struct Waiting {
        int excess;
        size_t parent;
        Sidetrack sidetrack;
        std::optional<size_t> shared_index;

        bool operator<(const Waiting& other) const { return excess > other.excess; }
    };

    void find_sidetracks(
        size_t row, unsigned state, unsigned taken, int limit, std::vector<Sidetrack>& found) const;
    void queue_shared(size_t parent, size_t first_index);

    const Viterbi& d_viterbi;
    int d_max_excess;
    std::vector<Sidetrack> d_shared; ///< the best path's, cheapest first
    std::vector<Listed> d_listed;
    std::priority_queue<Waiting> d_waiting;
};

} // namespace gr::hamnet70::phy
