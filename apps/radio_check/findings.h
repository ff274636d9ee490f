// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio/radio.h"
#include "radio_check/observations.h"
#include "radio_check/report.h"

namespace gr::hamnet70::app {

/// The program, the computer and the settings: what a bug report begins with.
Findings describe_setup(const RadioSettings& settings);

/// Driver, hardware, firmware and tuning.
Findings describe_radio(const Radio& radio);

/// Rate, overflows, noise, clipping and the stations heard, from a time of only listening.
Findings
judge_reception(const Radio& radio, const RadioSettings& settings, const Observations& seen);

/// Keying and switching, from the test bursts that were sent under this callsign.
Findings judge_bursts(const Radio& radio, const Observations& seen, const std::string& call);

/// What a radio listens to if it is given no frequency, and what the simulated channel stands for.
inline constexpr double band_centre_hz = 435e6;

} // namespace gr::hamnet70::app
