// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/radio/radio_device.h"

#include <fmt/core.h>
#include <vector>

namespace gr::hamnet70::io {

/// Turns the growth of a radio's counters into sentences for its operator.
class FaultWatch
{
public:
    /// Returns the faults that have begun, or have doubled in number since they were last told.
    std::vector<std::string> update(const RadioCounters& counters, Time now)
    {
        std::vector<std::string> news;
        for (Fault& fault : d_faults) {
            const auto found = counters.find(fault.counter);
            if (found == counters.end() || found->second == fault.count)
                continue;
            fault.count = found->second;
            fault.last_seen = now;
            if (fault.count >= 2 * fault.told) {
                fault.told = fault.count;
                news.push_back(fault.sentence());
            }
        }
        return news;
    }

    /// Those of the last minute.
    std::vector<std::string> problems(Time now) const
    {
        std::vector<std::string> sentences;
        for (const Fault& fault : d_faults)
            if (fault.count > 0 && now - fault.last_seen < seconds(60))
                sentences.push_back(fault.sentence());
        return sentences;
    }

private:
    struct Fault {
        const char* counter;
        const char* meaning;
        uint64_t count = 0;
        uint64_t told = 0;
        Time last_seen;

        std::string sentence() const
        {
            return fmt::format("{} ({} {} so far); stop other programs, give the radio a USB "
                               "controller of its own, or lower its device rate",
                               meaning, count, counter);
        }
    };

    std::vector<Fault> d_faults{
        { "overflows", "the computer fetches the radio's samples too late, and some are lost" },
        { "underflows", "the computer feeds the radio too late, which tears bursts apart" },
    };
};

} // namespace gr::hamnet70::io
