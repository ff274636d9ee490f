// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/bytes.h"

namespace gr::hamnet70::phy {

/// A log-likelihood ratio in sixths of a nat, positive for 0.
using Llr = int8_t;
using Llrs = std::vector<Llr>;
inline constexpr float llr_per_nat = 6;

/// No received bit is taken as surer than this, as interference can go unseen.
inline constexpr Llr max_received_llr = 56;

/// To and from GNU Radio's soft bits, which are positive for 1. What is not a number is unknown.
std::vector<float> nats_of(std::span<const Llr> llrs);
Llrs llrs_of_nats(std::span<const float> nats);

/// From hard bits, most significant first, of which one in fifty is taken to be wrong.
Llrs llrs_of_bits(ByteView bytes);

} // namespace gr::hamnet70::phy
