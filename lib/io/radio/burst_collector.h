// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/dsp/sample.h"

#include <cstdint>
#include <functional>

namespace gr::hamnet70::io {

/// Gathers whole bursts from a stream in which each is announced with its length.
class BurstCollector
{
public:
    enum class Outcome {
        whole,
        cut,       ///< longer than the limit: these are its first samples, and the rest is dropped
        unfinished ///< the next burst began too early
    };
    /// Called once for each burst announced.
    using OnBurst = std::function<void(phy::SampleView, Outcome)>;

    BurstCollector(size_t max_samples, OnBurst on_burst);

    /// The next `length` samples, at least one, are a burst.
    void announce(uint64_t length);

    /// Returns how many of the samples belong to no burst. Those that are not finite become zero.
    size_t add(phy::SampleView samples);

    /// Forgets an unfinished burst.
    void reset();

private:
    size_t d_max_samples;
    OnBurst d_on_burst;
    phy::Samples d_burst;
    size_t d_to_keep = 0;
    uint64_t d_to_skip = 0;
};

} // namespace gr::hamnet70::io
