// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/dsp/sample.h"
#include "phy/format/packet_format.h"

#include <array>

namespace gr::hamnet70::phy {

/// The preamble's BPSK symbols: a 1 is sent as -1.
inline constexpr auto preamble = [] {
    constexpr std::string_view bits =
        "111000101111001010001100001000001111110101011001101110110100100";
    std::array<float, preamble_symbols> symbols{};
    for (size_t i = 0; i < symbols.size(); i++)
        symbols[i] = bits[i] == '1' ? -1 : 1;
    return symbols;
}();

/// Half the distance between neighbouring points, at unit power.
constexpr float half_distance(Mapping mapping)
{
    constexpr std::array distances{ 0.70710678F, 0.31622777F, 0.15430335F, 0.07669650F };
    return distances[bits_per_symbol(mapping) / 2 - 1];
}

/// Appends the symbols of the bytes in a standard MODCOD's mapping, most significant bits first.
void modulate(ByteView bytes, Mapping mapping, Samples& symbols);

Sample nearest_symbol(Sample received, Mapping mapping);

} // namespace gr::hamnet70::phy
