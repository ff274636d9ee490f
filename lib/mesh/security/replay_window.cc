// SPDX-License-Identifier: GPL-3.0-or-later
#include "mesh/security/replay_window.h"

#include <algorithm>

namespace gr::hamnet70::mesh {

ReplayWindow::Verdict ReplayWindow::admit(uint32_t counter, ByteView mic, Time now)
{
    const uint32_t ahead = counter - d_highest;
    const uint32_t behind = d_highest - counter;
    if (d_accepted.empty()) {
        advance(counter, now);
    } else if (ahead != 0 && ahead <= forward_window) {
        d_above_baseline = std::min(d_above_baseline + ahead, backward_window);
        advance(counter, now);
    } else if (behind > backward_window) {
        return Verdict::out_of_window;
    } else if (const auto seen = d_accepted.find(counter); seen != d_accepted.end()) {
        return std::ranges::equal(seen->second, mic) ? Verdict::duplicate : Verdict::stale;
    } else if (behind > d_above_baseline || now - d_advanced > max_lateness) {
        return Verdict::stale;
    }
    d_accepted[counter].assign(mic.begin(), mic.end());
    return Verdict::fresh;
}

void ReplayWindow::advance(uint32_t counter, Time now)
{
    d_highest = counter;
    d_advanced = now;
    std::erase_if(d_accepted, [&](const auto& accepted) {
        return d_highest - accepted.first > backward_window;
    });
}

} // namespace gr::hamnet70::mesh
