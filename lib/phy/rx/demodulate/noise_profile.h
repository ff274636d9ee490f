// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/rx/demodulate/packet_estimate.h"

namespace gr::hamnet70::phy {

/// A first guess, before there is a gain: the given floor, and more for symbols that were blanked.
void guess_noise(PacketEstimate& estimate, float floor);

/// Raises it for symbols that are so large that they must be pulses.
void guess_pulses(PacketEstimate& estimate);

/// Multiplies the noise, but not what pulses and blanks add to it.
void scale_floor(PacketEstimate& estimate, float factor);

/// Estimates the floor along the packet from how each pilot lies off the line between the two
/// beside it. That needs no gain, so a gain that follows the noise cannot flatter it. The floor so
/// far is taken to be that of the head, which ends at symbol `head_end`.
void measure_noise(PacketEstimate& estimate, size_t head_end, std::span<const uint32_t> pilots);

/// Estimates the noise from the verdicts on all symbols, in the order of time. The floor is let
/// vary where it clearly does. Where the error stands clear of it a pulse interferes, and the
/// symbols there get their own, higher figure. Returns whether there are any such.
bool measure_noise(PacketEstimate& estimate, const Verdicts& verdicts);

} // namespace gr::hamnet70::phy
