// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstdint>
#include <span>

namespace gr::hamnet70::phy {

/// Lifting sizes are one of these times a power of two, and each has its own shifts.
inline constexpr std::array<size_t, 5> lifting_sets{ 2, 3, 5, 7, 9 };

struct BaseEdge {
    uint8_t row;
    uint8_t column;
    std::array<uint16_t, lifting_sets.size()> shifts;
};

/// One of 5G NR's. After the data columns come four of core parity, which the first four rows
/// define. Each later row defines one more column.
struct BaseGraph {
    size_t data_columns;
    size_t rows;
    std::span<const BaseEdge> edges; ///< by row, then by column
};

inline constexpr size_t core_rows = 4;
/// The first data columns take part in most checks, and are not sent.
inline constexpr size_t punctured_columns = 2;

extern const BaseGraph base_graph_1; ///< for long frames and high rates
extern const BaseGraph base_graph_2;

} // namespace gr::hamnet70::phy
