// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/fec/convolutional/viterbi_kernel.h"

namespace gr::hamnet70::phy {

/// A way through the trellis: the state in each row. The first and the last are 0.
using TrellisPath = std::vector<uint8_t>;

/// How well the soft bits agree with the best path.
struct PathFit {
    int cost = 0;
    /// The largest sum of soft bits that the path overrules within any eight strides.
    int worst_overruled = 0;
    /// The smallest mean magnitude of the soft bits within any eight strides.
    int weakest_magnitude = max_soft_bit;
};

/// Soft-decision Viterbi decoder for whole frames. It keeps the trellis of the last frame, in which
/// NextBestPaths can look further.
class Viterbi
{
public:
    /// Stands for a way in that the start or the tail rules out.
    static constexpr int16_t impossible = 30000;
    using Excesses = std::array<int16_t, code_states>;

    explicit Viterbi(const ViterbiKernel& kernel = viterbi_kernels().front()) : d_kernel(kernel) {}

    /// Takes 8 * coded_bytes(frame_bytes) soft bits within max_soft_bit, and frame_bytes > 0.
    Bytes decode(std::span<const SoftBit> soft, size_t frame_bytes);

    const TrellisPath& best_path() const { return d_best; }
    PathFit fit() const;
    Bytes data_of(const TrellisPath& path) const;

    /// The state one row earlier on the best way to this one. Not for the last row.
    unsigned predecessor(size_t row, unsigned state) const
    {
        return d_rows[row].predecessor(state);
    }

    /// What each way into this state from the row before costs beyond the best one.
    Excesses excesses(size_t row, unsigned state) const;

private:
    int stride_cost(size_t row) const;

    ViterbiKernel d_kernel;
    size_t d_frame_bytes = 0;
    SoftBits d_soft;
    std::vector<TrellisRow> d_rows;
    TrellisPath d_best;
};

} // namespace gr::hamnet70::phy
