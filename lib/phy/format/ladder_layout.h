// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/format/header.h"

namespace gr::hamnet70::phy {

/// Where the symbols of a packet of the ladder lie, counted from the preamble's first.
struct LadderLayout {
    explicit LadderLayout(const Header& header);

    /// The whole packet: head and pilots, and zero for each data symbol.
    Samples known;
    /// The place of each data symbol. Neighbours in the code word lie far apart, so that a fade or
    /// a pulse takes a little from everywhere.
    std::vector<uint32_t> places;
};

/// Bits that choose the level of I, and as many that of Q.
constexpr size_t bits_per_axis(Mapping mapping) { return bits_per_symbol(mapping) / 2; }

/// The levels of an axis count up from the most negative one, and carry the Gray code of that
/// count.
constexpr unsigned bits_of_level(unsigned level) { return level ^ level >> 1; }
float value_of_level(unsigned level, Mapping mapping);

/// Of n data symbols, symbol j carries the coded bits j, n + j, 2n + j and so on: in turn for I and
/// for Q, the best protected first. This is where the run of n begins for one bit of one axis.
constexpr size_t plane_start(size_t axis, size_t bit, size_t symbols)
{
    return (2 * bit + axis) * symbols;
}

} // namespace gr::hamnet70::phy
