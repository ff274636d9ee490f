// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/common/wiring.h"

#include <atomic>
#include <mutex>
#include <utility>

namespace gr::hamnet70 {

/// A receiving block's offset, which any thread may set. Each change is dated by its place in the
/// stream, since samples that were sent before it may still wait in buffers.
class OffsetSetting
{
public:
    struct Change {
        double offset_hz;
        uint64_t position; ///< of the first sample that was made after it
    };

    OffsetSetting(gr::block& block, double offset_hz) : d_block(block), d_offset_hz(offset_hz) {}

    double get() const { return d_offset_hz; }

    void set(double offset_hz)
    {
        constexpr size_t max_changes = 64;
        const std::lock_guard lock(d_mutex);
        if (d_offset_hz.exchange(offset_hz) == offset_hz)
            return;
        if (d_changes.size() == max_changes)
            d_changes.pop_back();
        d_changes.push_back({ offset_hz, d_running ? start_in_input(d_block, offset_hz) : 0 });
    }

    // The rest is for the block's own thread.

    /// For start() and stop(), which return its true.
    bool set_running(bool running)
    {
        const std::lock_guard lock(d_mutex);
        d_running = running;
        // A flowgraph that is started again has new buffers; one that is unlocked keeps them.
        if (running)
            for (Change& change : d_changes)
                change.position =
                    d_block.nitems_read(0) > 0 ? start_in_input(d_block, change.offset_hz) : 0;
        return true;
    }

    std::vector<Change> take_changes()
    {
        const std::lock_guard lock(d_mutex);
        return std::exchange(d_changes, {});
    }

private:
    gr::block& d_block;
    std::atomic<double> d_offset_hz;
    std::mutex d_mutex;
    bool d_running = false;
    std::vector<Change> d_changes;
};

} // namespace gr::hamnet70
