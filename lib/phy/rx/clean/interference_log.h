// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/rx/clean/interference.h"

#include <array>
#include <cstdint>

namespace gr::hamnet70::phy {

/// Turns single sightings into a report that holds still. Times are in samples and frequencies in
/// cycles a sample.
class InterferenceLog
{
public:
    struct Sighting {
        double frequency;
        double spread; ///< RMS; zero for a tracked carrier
        double power;
    };

    explicit InterferenceLog(double sample_rate_hz);

    void add(const Sighting& sighting, int64_t now);
    void add_impulses(size_t count, int64_t now);
    void set_signal_level(double dbfs) { d_signal_dbfs = dbfs; }

    InterferenceReport report(int64_t now) const;

private:
    struct Source {
        double frequency = 0;
        double variance = 0; ///< of the frequency
        double power = 0;
        double carrier_share = 0; ///< of the sightings
        double sightings = 0;
        int64_t first_seen = 0;
        int64_t last_seen = 0;

        double reach() const;
    };
    struct Period {
        int64_t number = 0;
        size_t impulses = 0;
    };

    int64_t memory_samples() const { return std::ssize(d_periods) * d_period_samples; }

    double d_sample_rate_hz;
    int64_t d_period_samples;
    int64_t d_least_samples; ///< what is seen for a shorter time may have been chance
    std::vector<Source> d_sources;
    std::array<Period, 8> d_periods{};
    std::optional<double> d_signal_dbfs;
};

} // namespace gr::hamnet70::phy
