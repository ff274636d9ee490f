// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

namespace gr::hamnet70::phy {

/// A kernel works on whole registers, and reads and writes up to this far past each array's end.
inline constexpr size_t max_kernel_lanes = 64;
inline constexpr size_t max_row_edges = 19;

/// One column as a row of checks sees it. The arrays do not overlap.
struct LayerEdge {
    const int8_t* beliefs; ///< element i belongs to check i
    int8_t* messages;      ///< what each check added to its bit last time
    int8_t* updated;       ///< gets the new beliefs twice over, so that any rotation reads in order
};

/// Belief propagation for one row of the base graph, for one instruction set. All kernels give the
/// same beliefs.
struct LayerKernel {
    std::string_view name;
    /// A row has at least two edges.
    void (*update)(const LayerEdge* edges, size_t degree, size_t lifting);
};

/// Those that this processor can run, the fastest first and the portable one last.
std::span<const LayerKernel> layer_kernels();

#ifdef __x86_64__
void update_layer_avx2(const LayerEdge* edges, size_t degree, size_t lifting);
void update_layer_avx512(const LayerEdge* edges, size_t degree, size_t lifting);
#endif

} // namespace gr::hamnet70::phy
