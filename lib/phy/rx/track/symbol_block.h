// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/dsp/sample.h"
#include "phy/fec/convolutional/convolutional_code.h"
#include "phy/format/packet_format.h"

namespace gr::hamnet70::phy {

/// Symbols are tracked in blocks: the work within one vectorises, and the loops update between.
inline constexpr size_t block_symbols = 32;
inline constexpr float block_centre = (block_symbols - 1) / 2.0F;

/// I and Q apart, as vector registers want them. It asks for no alignment, as GCC 12 does not
/// always give it to a returned temporary.
struct SymbolBlock {
    std::array<float, block_symbols> re;
    std::array<float, block_symbols> im;
};

/// The channel across one block.
struct BlockChannel {
    Sample inverse_gain;  ///< at the block's centre
    float frequency = 0;  ///< radians a symbol; small
    float level_rate = 0; ///< nepers a symbol; small
};

/// Sums over a block of what its symbols and their expected values say about the channel.
struct BlockErrors {
    float phase = 0;       ///< positive if the symbols are turned anticlockwise
    float level = 0;       ///< positive if they are too large
    float timing = 0;      ///< positive if they are sampled late
    float noise = 0;       ///< expected squared distance from the symbols that were sent
    float uncertainty = 0; ///< variance of the symbols that were sent
};

/// Takes the channel out of block_symbols symbols.
SymbolBlock correct_block(const Sample* symbols, const BlockChannel& channel);

/// Measures the first `count` symbols by soft decisions, for noise of the given power.
BlockErrors measure_block(const SymbolBlock& block, size_t count, Mapping mapping, float noise);

/// Writes the soft bits of all of the block's symbols.
void demap_block(const SymbolBlock& block, Mapping mapping, float noise, SoftBit* soft);

} // namespace gr::hamnet70::phy
