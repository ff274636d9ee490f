// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/format/header.h"

namespace gr::hamnet70::phy {

/// What is known of a packet's symbols, and where the others lie. Places count from the preamble's
/// first symbol.
struct PacketLayout {
    struct Pilot {
        size_t place;
        float value;
    };

    explicit PacketLayout(const Header& header);
    /// For a packet's beginning alone: known symbols, and then those of a header.
    PacketLayout(SampleView known, size_t header_symbols);

    Mapping mapping = Mapping::qpsk;
    Samples head;
    std::vector<Pilot> pilots; ///< only in the ladder
    size_t data_symbols = 0;
    /// The place of each data symbol in the ladder. Neighbours in the code word lie far apart, so
    /// that a fade or a pulse takes a little from everywhere. If it is empty, they follow the head.
    std::vector<uint32_t> places;

    size_t symbols() const { return head.size() + data_symbols + pilots.size(); }
    size_t place_of(size_t data_symbol) const
    {
        return places.empty() ? head.size() + data_symbol : places[data_symbol];
    }
};

/// The symbols that the receiver knows once it has read the header: all before the data.
Samples known_symbols(const Header& header);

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
