// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/fec/convolutional/convolutional_code.h"

namespace gr::hamnet70::phy {

// Between the decoder's soft bits and GNU Radio's, which are floats and positive for 1.

/// As log-likelihood ratios in nats.
std::vector<float> to_floats(std::span<const SoftBit> soft);

/// From floats at any scale; what is not finite counts as unknown.
SoftBits from_floats(std::span<const float> values);

/// From hard bits, most significant first.
SoftBits from_packed_bits(ByteView bytes);

} // namespace gr::hamnet70::phy
