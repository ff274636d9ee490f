// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/dsp/sample.h"

#include <atomic>
#include <cstdint>
#include <optional>

namespace gr::hamnet70::io {

/// Mean powers over a few milliseconds.
struct Level {
    double wide_dbfs = 0;    ///< of all that the converter sees
    double channel_dbfs = 0; ///< in a band as wide as the symbol rate
};

/// Measures what a radio receives, both before and after the filters that pick the channel.
class LevelMeter
{
public:
    explicit LevelMeter(double samples_per_symbol);

    /// Takes a short piece in both forms, and gives a level whenever enough have come.
    std::optional<Level> measure(phy::SampleView wide, phy::SampleView narrow);
    /// Forgets the pieces since the last level.
    void restart() { d_sums = {}; }

    /// An estimate of how many samples have reached full scale. For any thread.
    uint64_t clipped() const { return d_clipped; }

private:
    struct Sums {
        float wide_energy = 0;
        size_t wide_samples = 0;
        phy::Sample symbol;
        float channel_energy = 0;
        size_t narrow_samples = 0;
    };

    void add_wide(phy::SampleView samples);
    void add_narrow(phy::SampleView samples);

    const size_t d_samples_per_mean;
    const double d_width_db; ///< by which the symbol rate is wider than what that mean lets pass
    Sums d_sums;
    size_t d_next_wide = 0;
    std::atomic<uint64_t> d_clipped = 0;
};

} // namespace gr::hamnet70::io
