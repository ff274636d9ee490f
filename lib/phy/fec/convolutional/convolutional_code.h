// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/bytes.h"

#include <array>
#include <bit>

namespace gr::hamnet70::phy {

/// The K=7 code punctured to rate 3/4 (LIQUID_FEC_CONV_V27P34). Its register shifts left and takes
/// the new bit lowest; the state is the six newest bits.
inline constexpr unsigned code_states = 64;
inline constexpr std::array<unsigned, 2> code_polynomials{ 0x6D, 0x4F };

/// Whether puncturing keeps a polynomial's output at this step: both, the first, the second.
constexpr bool is_sent(size_t step, size_t polynomial) { return step % 3 != 2 - polynomial; }

constexpr unsigned code_bit(unsigned shift_register, size_t polynomial)
{
    return std::popcount(shift_register & code_polynomials[polynomial]) & 1;
}

/// Adds the tail and pads with zeros to whole bytes.
Bytes convolutional_encode(ByteView data);

/// A coded bit's log-likelihood ratio in steps of soft_bit_nats; positive means 0.
using SoftBit = int16_t;
using SoftBits = std::vector<SoftBit>;
inline constexpr float soft_bit_nats = 0.6F;
/// The most that the Viterbi decoder's ten-bit metrics can take.
inline constexpr SoftBit max_soft_bit = 21;

} // namespace gr::hamnet70::phy
