// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/rx/clean/interference.h"

#include <string>

namespace gr::hamnet70::app {

/// A phrase for each finding: "carrier at +21.3 kHz, 20 dB above the signal".
std::vector<std::string> describe_interference(const phy::InterferenceReport& report);

/// Picks out of a series of reports what a log has not told yet.
class InterferenceNews
{
public:
    /// Phrases for what has appeared, or changed much, since it was last told.
    std::vector<std::string> update(const phy::InterferenceReport& report);

private:
    phy::InterferenceReport d_told;
};

} // namespace gr::hamnet70::app
