// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/radio/receive_queue.h"
#include "io/radio/sample_clock.h"
#include "phy/dsp/sample.h"

namespace gr::hamnet70::io {

/// A radio that receives on hears its own burst through leakage. This drops those samples on their
/// way into a queue. They are found by counting, since a driver's buffers may deliver them long
/// after the burst. For any thread.
class BurstBlanker
{
public:
    BurstBlanker(double rate_hz, ReceiveQueue<phy::Sample>& queue)
        : d_rate_hz(rate_hz), d_queue(queue), d_clock(rate_hz)
    {
    }

    /// A new stream begins.
    void restart()
    {
        const std::lock_guard lock(d_mutex);
        d_clock = SampleClock(d_rate_hz);
        d_from = d_to = 0;
    }

    void burst_begins(Time time)
    {
        const std::lock_guard lock(d_mutex);
        if (d_clock.count() >= d_to) // or else the last burst's samples are still to come
            d_from = d_clock.index_at(time);
        d_to = UINT64_MAX;
    }

    void burst_ends(Time time)
    {
        const std::lock_guard lock(d_mutex);
        d_to = std::max(d_from, d_clock.index_at(time));
    }

    /// Takes what the driver has received.
    void deliver(phy::SampleView samples, bool after_break, Time now)
    {
        const std::lock_guard lock(d_mutex);
        const uint64_t first = d_clock.count();
        if (after_break) {
            d_queue.mark_break();
            d_clock.restart();
        }
        d_clock.advance(samples.size(), now);

        const auto position = [&](uint64_t index) {
            return static_cast<size_t>(std::clamp(index, first, d_clock.count()) - first);
        };
        const size_t from = position(d_from);
        const size_t to = position(d_to);
        if (from == to)
            return d_queue.push(samples);
        if (from > 0)
            d_queue.push(samples.first(from));
        d_queue.mark_break();
        if (to < samples.size())
            d_queue.push(samples.subspan(to));
    }

private:
    const double d_rate_hz;
    ReceiveQueue<phy::Sample>& d_queue;
    std::mutex d_mutex;
    SampleClock d_clock;
    uint64_t d_from = 0; ///< the received samples that hold our own burst
    uint64_t d_to = 0;
};

} // namespace gr::hamnet70::io
