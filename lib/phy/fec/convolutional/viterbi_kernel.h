// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/fec/convolutional/convolutional_code.h"

#include <string_view>

namespace gr::hamnet70::phy {

/// The trellis is walked in strides of six steps: two periods of the puncturing, eight coded bits,
/// and exactly enough for any state to reach any other. The state after a stride is its six data
/// bits.
inline constexpr size_t stride_steps = 6;
inline constexpr size_t stride_soft_bits = 8;

/// The coded bits of a stride between two states, the first one highest.
constexpr unsigned stride_code(unsigned from, unsigned to)
{
    unsigned code = 0;
    for (size_t step = 0; step < stride_steps; step++)
        for (size_t polynomial = 0; polynomial < 2; polynomial++)
            if (is_sent(step, polynomial))
                code = code << 1 | code_bit((from << 6 | to) >> (5 - step), polynomial);
    return code;
}

/// The survivors after a stride. Each entry holds its path's cost in the upper ten bits and its
/// state one stride earlier in the lower six, so taking a minimum also records the decision.
struct alignas(32) TrellisRow {
    std::array<int16_t, code_states> entries;

    int cost(unsigned state) const { return entries[state] >> 6; }
    unsigned predecessor(unsigned state) const { return entries[state] & 63; }
};

/// A sent 1 costs its soft bit and a sent 0 the negative, so costs differ by at most 16 soft bits
/// between states, and a stride moves them by at most 8 more.
inline constexpr int max_cost_spread = 2 * stride_soft_bits * max_soft_bit;
static_assert(max_cost_spread + stride_soft_bits * max_soft_bit < 512);

/// The add-compare-select loop for one instruction set. All kernels give the same rows.
struct ViterbiKernel {
    std::string_view name;
    /// Fills rows[1] to rows[strides] from rows[0]. A row's costs count from the cost of
    /// state 0 in the row before.
    void (*advance)(const SoftBit* soft, size_t strides, TrellisRow* rows);
};

/// Those that this processor can run, the fastest first and the portable one last.
std::span<const ViterbiKernel> viterbi_kernels();

} // namespace gr::hamnet70::phy
