// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/rx/ladder/packet_estimate.h"

namespace gr::hamnet70::phy {

/// A first guess, before there is a gain: the given floor, and more for symbols that are so large
/// that they must be pulses.
void guess_noise(PacketEstimate& estimate, float floor);

/// Estimates the noise floor, and the noise of each symbol. Where the error stands clear of the
/// floor something interferes, and the symbols there get their own, higher figure.
void measure_noise(PacketEstimate& estimate);

/// The Es/N0, as a ratio, of the steady channel that would carry as much as this one. A fade or a
/// pulse thus counts for what it costs, and not by its power.
double effective_esn0(const PacketEstimate& estimate);

} // namespace gr::hamnet70::phy
