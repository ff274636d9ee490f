// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/time.h"

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace gr::hamnet70::app {

/// A delivery of received samples.
struct Arrival {
    Time time;
    size_t samples = 0;
    bool after_break = false;
};

struct HeardFrame {
    std::string src;
    double cfo_hz = 0;
    double esn0_db = 0;
    double level_dbfs = 0;
};

/// A test burst, from handing over its frame to the radio's tx_done.
struct TestBurst {
    Time handed_over;
    Time done = never;
    Duration airtime{};
    Duration keying{};
};

/// What radio-check has seen of a radio.
struct Observations {
    std::vector<Arrival> arrivals;
    std::vector<HeardFrame> frames;
    std::vector<TestBurst> bursts;
    std::map<std::string, uint64_t> counters_before; ///< from while the gain was being found
};

/// Samples a second, from the arrivals that were least delayed near the start and near the end.
/// Nothing if they are too few.
std::optional<double> delivered_rate_hz(const std::vector<Arrival>& arrivals, double nominal_hz);

/// When the first sample was taken that follows the last break between the two times, at the
/// latest. Nothing if there is no break.
std::optional<Time>
resumed_at(const std::vector<Arrival>& arrivals, Time from, Time to, double rate_hz);

/// The value that this share of them lie below. There must be one.
double quantile(std::vector<double> values, double share);

} // namespace gr::hamnet70::app
