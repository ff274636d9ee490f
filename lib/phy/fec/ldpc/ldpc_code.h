// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/fec/ldpc/base_graph.h"
#include "phy/fec/ldpc/llr.h"

namespace gr::hamnet70::phy {

/// The code of one frame: a base graph of 5G NR, lifted until one code word holds all of it.
///
/// The word is the frame, zeros up to the end of the data columns, and parity. Sent are the frame
/// without its punctured columns and then the parity, in a circle, for as many bits as are wanted.
class LdpcCode
{
public:
    /// Check i of a row takes bit (i + shift) mod lifting() of the column.
    struct Edge {
        size_t column;
        size_t shift;
    };

    /// For 3 bytes or more. The rate only chooses the base graph.
    LdpcCode(size_t frame_bytes, double rate);

    const BaseGraph& graph() const { return *d_graph; }
    size_t lifting() const { return d_lifting; }
    size_t frame_bits() const { return d_frame_bits; }
    size_t parity_start() const { return d_graph->data_columns * d_lifting; }

    /// The rows whose parity is among so many sent bits, and the part of the word that they span.
    size_t rows_for(size_t sent_bits) const;
    size_t word_bits(size_t rows) const { return parity_start() + rows * d_lifting; }

    /// Without the columns that hold only zeros.
    std::span<const Edge> row(size_t index) const
    {
        return { &d_edges[d_row_starts[index]], d_row_starts[index + 1] - d_row_starts[index] };
    }

    /// Calls visit(first sent bit, first bit of the word, count) for each stretch that is sent.
    template <typename Visit>
    void for_each_stretch(size_t sent_bits, Visit visit) const
    {
        for (size_t done = 0, part = 0; done < sent_bits; part++) {
            const size_t first = part % 2 == 0 ? punctured_columns * d_lifting : parity_start();
            const size_t end = part % 2 == 0 ? d_frame_bits : word_bits(d_graph->rows);
            const size_t count = std::min(end - first, sent_bits - done);
            visit(done, first, count);
            done += count;
        }
    }

    /// The bits to send, packed with the first highest.
    Bytes encode(ByteView frame, size_t sent_bits) const;

    /// Adds what was received of the sent bits to what is known of the word, which grows as needed.
    void accumulate(std::span<const Llr> sent, Llrs& word) const;

private:
    const BaseGraph* d_graph;
    size_t d_frame_bits;
    size_t d_lifting = SIZE_MAX;
    std::vector<Edge> d_edges;
    std::vector<size_t> d_row_starts;
};

} // namespace gr::hamnet70::phy
