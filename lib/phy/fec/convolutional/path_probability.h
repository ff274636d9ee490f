// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/fec/convolutional/convolutional_code.h"

namespace gr::hamnet70::phy {

/// A path's likelihood is exp(-cost * nats_per_cost): turning a bit moves the cost by twice its
/// soft value.
inline constexpr double nats_per_cost = soft_bit_nats / 2;

/// The probability that the path of this cost was the one sent, given the soft bits: its
/// likelihood over that of all paths together (the forward half of the BCJR algorithm).
double path_probability(std::span<const SoftBit> soft, size_t frame_bytes, int cost);

} // namespace gr::hamnet70::phy
