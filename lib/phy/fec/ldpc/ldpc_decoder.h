// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/fec/ldpc/layer_kernel.h"
#include "phy/fec/ldpc/ldpc_code.h"

#include <optional>

namespace gr::hamnet70::phy {

/// Layered sum-product decoding in 8 bits. It stops as soon as the checks hold, or when it has
/// made no progress for some time.
class LdpcDecoder
{
public:
    static constexpr size_t default_max_iterations = 60;

    explicit LdpcDecoder(const LayerKernel& kernel = layer_kernels().front()) : d_kernel(kernel) {}

    /// The frame, if the core rows' checks hold; the other rows only define more parity.
    /// `word` is as LdpcCode::accumulate() leaves it.
    std::optional<Bytes> decode(const LdpcCode& code,
                                std::span<const Llr> word,
                                size_t max_iterations = default_max_iterations);

    /// Of the last word.
    size_t iterations() const { return d_iterations; }
    /// The frame as the decoder last believed it, whether or not the checks held.
    Bytes best_guess(const LdpcCode& code) const;

    /// What the last word's decoding tells of each sent bit, beyond what was received of it.
    Llrs extrinsic(const LdpcCode& code, std::span<const Llr> sent) const;

private:
    /// Held twice over, as the last row to update it saw it. A row reads one buffer and writes the
    /// other.
    struct Column {
        Llr* current;
        Llr* spare;
        size_t shift;
    };

    void load(const LdpcCode& code, std::span<const Llr> word, size_t rows);
    const Llr* beliefs(size_t column, size_t shift) const;
    void iterate(const LdpcCode& code, size_t rows);
    size_t failed_core_checks(const LdpcCode& code, size_t enough) const;
    Llrs word_beliefs(size_t bits) const;

    LayerKernel d_kernel;
    size_t d_lifting = 0;
    size_t d_stride = 0; ///< the lifting, in whole registers
    size_t d_iterations = 0;
    std::vector<Column> d_columns;
    Llrs d_beliefs;
    Llrs d_messages;
};

} // namespace gr::hamnet70::phy
