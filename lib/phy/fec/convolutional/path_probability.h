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

struct CodeVerdict {
    /// For each sent bit what all the others tell of it, in nats and positive for 0.
    std::vector<float> extrinsic;
    double wrong_bits = 0; ///< how many of the sent bits it expects to have decided wrongly
};

/// By the probabilities of all paths, forwards and backwards (Bahl, Cocke, Jelinek and Raviv).
CodeVerdict weigh_all_paths(std::span<const SoftBit> soft, size_t frame_bytes);

} // namespace gr::hamnet70::phy
