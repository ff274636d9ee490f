// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/dsp/split_samples.h"

#include <array>
#include <cstring>

namespace gr::hamnet70::phy {

/// What changes slowly is estimated for blocks of so many symbols. In the ladder each has a pilot.
inline constexpr size_t block_symbols = 32;
inline constexpr float block_centre = (block_symbols - 1) / 2.0F;

/// The arrays begin so many symbols before the preamble, since filters need a run-up.
inline constexpr size_t lead_symbols = block_symbols;

constexpr size_t whole_blocks(size_t symbols)
{
    return (symbols + block_symbols - 1) / block_symbols * block_symbols;
}

/// A term for each symbol of a block. Compilers do not vectorise so short a sum by themselves.
using BlockTerms = std::array<float, block_symbols>;

inline float sum_of(const BlockTerms& terms)
{
    using Eight = float __attribute__((vector_size(32)));
    std::array<Eight, block_symbols / 8> parts;
    std::memcpy(parts.data(), terms.data(), sizeof parts);
    const Eight eight = (parts[0] + parts[1]) + (parts[2] + parts[3]);
    const auto four = __builtin_shufflevector(eight, eight, 0, 1, 2, 3) +
                      __builtin_shufflevector(eight, eight, 4, 5, 6, 7);
    return (four[0] + four[2]) + (four[1] + four[3]);
}

/// What is believed of each symbol of a packet, in the model received = gain * sent + noise.
/// The estimators each improve one part from the others. The arrays hold whole blocks.
struct PacketEstimate {
    SplitSamples received; ///< without echoes and neighbours
    SplitSamples gain;
    Reals noise;    ///< its power, with what echoes and neighbours have left
    Reals blanking; ///< the noise that blanked samples cause, beside the signal; or empty

    /// What is known of the sent symbol apart from `received`: exact for head and pilots, and at
    /// first zero for all others.
    SplitSamples sent;
    Reals doubt; ///< its variance

    struct Block {
        float floor;    ///< the noise on the air where no pulse interferes
        float lift = 1; ///< by which undoing echoes and neighbours has raised it
    };
    std::vector<Block> blocks;

    size_t size() const { return received.size(); }
};

/// Symbols with the gain taken out.
struct Symbols {
    SplitSamples values;
    Reals precision; ///< the inverse of the noise's power

    size_t size() const { return precision.size(); }
    void resize(size_t size)
    {
        values.resize(size);
        precision.resize(size);
    }
};

/// What the constellation and the decoder make of each symbol.
struct Verdicts {
    SplitSamples pull; ///< from the symbol as received to its expected value
    /// The variance that remains, as a share of the noise's: 0 for a symbol that is sure, and 1 for
    /// one about which nothing more is known.
    Reals unsure;

    void resize(size_t size)
    {
        pull.resize(size);
        unsure.resize(size);
    }
};

} // namespace gr::hamnet70::phy
