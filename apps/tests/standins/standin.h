// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/air/air_socket.h"
#include "phy/dsp/downconverter.h"
#include "phy/dsp/upconverter.h"

#include <algorithm>
#include <fstream>

namespace gr::hamnet70::standin {

/// The frequency that the simulated channel stands for.
inline constexpr double air_frequency_hz = 435e6;

/// A radio's true sample rate and centre frequency.
struct Tuning {
    double rate_hz = 0;
    double centre_hz = 0;

    /// Where the channel lies in the radio's stream. A radio that is tuned too far away sees it
    /// at the edge, where no receiver looks.
    double air_offset_hz() const
    {
        return std::clamp(air_frequency_hz - centre_hz, -0.45 * rate_hz, 0.45 * rate_hz);
    }
    phy::UpconverterConfig from(const io::AirConnection& air) const
    {
        return { air.sample_rate_hz(), rate_hz, air_offset_hz() };
    }
    phy::DownconverterConfig to(const io::AirConnection& air) const
    {
        return { rate_hz, air.sample_rate_hz(), air_offset_hz(), 0.3 * air.sample_rate_hz() };
    }
};

/// Tells the test what the radio was made to do, one line for each event.
inline void log_event(const std::string& path, const std::string& event)
{
    if (!path.empty())
        std::ofstream(path, std::ios::app) << event + "\n";
}

} // namespace gr::hamnet70::standin
