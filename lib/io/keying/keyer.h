// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/keying/guarded_line.h"

#include <atomic>
#include <condition_variable>
#include <functional>
#include <mutex>

namespace gr::hamnet70::io {

/// Keys a line around each burst: the lead counts from the line's confirmation, and the tail from
/// the end of the signal. One thread transmits, and any may start and stop.
class Keyer
{
public:
    /// Opens the line. For one that is part of a radio, which a simulated radio lacks, it only
    /// keeps the times.
    explicit Keyer(const Ptt& ptt);

    void start();
    /// Ends a lead that is under way. The tail of a burst is never cut short.
    void stop();

    /// Keys, waits for the lead, and calls `transmit` with the time that the line took to confirm.
    /// Then waits for the tail and releases, also if `transmit` throws. It does not call
    /// `transmit` once stopped, nor if keying fails, for which it throws std::runtime_error.
    void key_for(Duration airtime, const std::function<void(Duration)>& transmit);

    /// How often the line was held too long, so that the guardian released it.
    uint64_t watchdog_releases() const { return d_watchdog_releases; }

private:
    bool wait_for_lead();
    void release();

    const Ptt d_ptt;
    std::optional<GuardedLine> d_line;
    std::atomic<uint64_t> d_watchdog_releases = 0;

    std::mutex d_mutex;
    std::condition_variable d_stopped;
    bool d_running = false;
};

} // namespace gr::hamnet70::io
