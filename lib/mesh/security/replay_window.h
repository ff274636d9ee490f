// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/bytes.h"
#include "common/time.h"

#include <map>

namespace gr::hamnet70::mesh {

/// Replay detection for the authentic packets of one sender under one key.
/// Counters compare modulo 2^32.
class ReplayWindow
{
public:
    static constexpr uint32_t forward_window = 172800;
    static constexpr uint32_t backward_window = 8;
    static constexpr Duration max_lateness = seconds(300);

    enum class Verdict : uint8_t {
        fresh,
        duplicate,     ///< Accepted before, and recent enough to be acknowledged again.
        stale,         ///< In the backward window, but too late, or from before the first contact.
        out_of_window, ///< An old replay, or the sender has lost its counter.
    };

    /// Records the packet if it is fresh. The first packet always is, and sets the baseline.
    Verdict admit(uint32_t counter, ByteView mic, Time now);

private:
    void advance(uint32_t counter, Time now);

    std::map<uint32_t, Bytes> d_accepted; ///< The MICs within the backward window.
    uint32_t d_highest = 0;
    uint32_t d_above_baseline = 0; ///< Stops growing at backward_window.
    Time d_advanced{};
};

} // namespace gr::hamnet70::mesh
