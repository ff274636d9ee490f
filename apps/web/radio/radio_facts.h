// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio/radio_settings.h"

namespace gr::hamnet70::app::web {

struct RadioFacts {
    /// Silence is a fault for a client or a monitor, but not for a digipeater.
    RadioFacts(const RadioSettings& settings, bool silence_is_a_fault)
        : symbol_rate_hz(settings.symbol_rate_hz),
          sample_rate_hz(settings.sample_rate_hz()),
          frequency_hz(settings.frequency_hz),
          ppm(settings.ppm),
          expects_frames(silence_is_a_fault)
    {
    }

    double symbol_rate_hz;
    double sample_rate_hz;
    std::optional<double> frequency_hz; ///< the simulated channel needs none
    double ppm;                         ///< the correction in force
    bool expects_frames;
};

} // namespace gr::hamnet70::app::web
