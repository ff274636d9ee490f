// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/time.h"
#include "phy/dsp/sample.h"

#include <atomic>
#include <mutex>
#include <utility>

namespace gr::hamnet70 {

/// Copies a stream for a display in another thread. It costs nothing while nobody takes the
/// samples, and a display that stalls holds nothing up.
class SampleTap
{
public:
    void offer(phy::SampleView samples)
    {
        if (!d_wanted)
            return;
        const std::unique_lock lock(d_mutex, std::try_to_lock);
        if (!lock)
            return;
        if (Clock::now() > d_last_taken + patience) {
            d_wanted = false;
            d_samples = phy::Samples();
        } else if (d_samples.size() < capacity) {
            d_samples.insert(d_samples.end(), samples.begin(), samples.end());
        }
    }

    phy::Samples take()
    {
        phy::Samples samples;
        samples.reserve(capacity);
        const std::lock_guard lock(d_mutex);
        d_last_taken = Clock::now();
        d_wanted = true;
        return std::exchange(d_samples, std::move(samples));
    }

private:
    static constexpr size_t capacity = size_t{ 1 } << 17;
    static constexpr Duration patience = seconds(5);

    std::atomic<bool> d_wanted = false;
    std::mutex d_mutex;
    Time d_last_taken;
    phy::Samples d_samples;
};

} // namespace gr::hamnet70
