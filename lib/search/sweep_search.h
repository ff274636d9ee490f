// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/dsp/sample.h"

#include <optional>

namespace gr::hamnet70::search {

/// How far the result may be off, as a part of it.
inline constexpr double sweep_deviation = 0.003;

/// The symbol rate of a packet with the robust head, from the slope of its sweep, rising or
/// falling. Such packets are the ones that work at 0 dB, where a short one shows its rate in no
/// other way.
///
/// `band` is the whitened spectrum of the samples, with zero in the middle; the rate and its range
/// are in bins.
std::optional<double> find_sweep(phy::SampleView band, double slowest, double fastest);

} // namespace gr::hamnet70::search
