// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/fec/convolutional/next_best_paths.h"

#include <algorithm>

namespace gr::hamnet70::phy {

NextBestPaths::NextBestPaths(const Viterbi& viterbi, int max_excess)
    : d_viterbi(viterbi), d_max_excess(max_excess)
{
    const TrellisPath& best = viterbi.best_path();
    for (size_t row = 1; row < best.size(); row++)
        find_sidetracks(row, best[row], best[row - 1], max_excess, d_shared);
    std::stable_sort(d_shared.begin(), d_shared.end(),
                     [](const Sidetrack& a, const Sidetrack& b) { return a.excess < b.excess; });
    d_listed.push_back({ best, 0, best.size() - 1 });
    queue_shared(0, 0);
}

void NextBestPaths::find_sidetracks(
    size_t row, unsigned state, unsigned taken, int limit, std::vector<Sidetrack>& found) const
{
    Viterbi::Excesses excesses = d_viterbi.excesses(row, state);
    excesses[taken] = Viterbi::impossible;
    int16_t least = Viterbi::impossible;
    for (const int16_t excess : excesses)
        least = std::min(least, excess);
    if (least > limit) // nearly always, and this test vectorises
        return;
    for (unsigned from = 0; from < code_states; from++)
        if (excesses[from] <= limit)
            found.push_back(
                { excesses[from], static_cast<uint16_t>(row), static_cast<uint8_t>(from) });
}

/// Queues only a path's cheapest shared sidetrack; taking that one queues the next.
void NextBestPaths::queue_shared(size_t parent, size_t first_index)
{
    const Listed& listed = d_listed[parent];
    for (size_t index = first_index; index < d_shared.size(); index++) {
        const Sidetrack& sidetrack = d_shared[index];
        if (listed.excess + sidetrack.excess > d_max_excess)
            return;
        if (sidetrack.row <= listed.rejoins_at) {
            d_waiting.push({ listed.excess + sidetrack.excess, parent, sidetrack, index });
            return;
        }
    }
}

std::optional<NextBestPaths::Candidate> NextBestPaths::next()
{
    if (d_waiting.empty())
        return std::nullopt;
    const Waiting taken = d_waiting.top();
    d_waiting.pop();
    if (taken.shared_index)
        queue_shared(taken.parent, *taken.shared_index + 1);

    const TrellisPath& best = d_viterbi.best_path();
    TrellisPath path = d_listed[taken.parent].path;
    size_t row = taken.sidetrack.row - 1;
    std::copy_n(best.begin(), row + 1, path.begin());
    std::vector<Sidetrack> own;
    for (unsigned state = taken.sidetrack.from; state != best[row]; row--) {
        path[row] = state;
        const unsigned before = d_viterbi.predecessor(row, state);
        find_sidetracks(row, state, before, d_max_excess - taken.excess, own);
        state = before;
    }

    const size_t index = d_listed.size();
    d_listed.push_back({ std::move(path), taken.excess, row });
    for (const Sidetrack& sidetrack : own)
        d_waiting.push({ taken.excess + sidetrack.excess, index, sidetrack, std::nullopt });
    queue_shared(index, 0);
    return Candidate{ d_viterbi.data_of(d_listed.back().path), taken.excess };
}

} // namespace gr::hamnet70::phy
