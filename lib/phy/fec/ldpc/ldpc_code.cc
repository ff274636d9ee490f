// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/fec/ldpc/ldpc_code.h"

#include "phy/dsp/vectorize.h"
#include "phy/fec/ldpc/bit_packing.h"

#include <algorithm>
#include <cstring>

namespace gr::hamnet70::phy {
namespace {

/// As in 5G NR, but for the second graph's reach at low rates.
const BaseGraph& choose_graph(size_t frame_bits, double rate)
{
    const bool second = frame_bits <= 292 || (frame_bits <= 3824 && rate <= 0.67) || rate < 0.33;
    return second ? base_graph_2 : base_graph_1;
}

size_t columns_to_fill(const BaseGraph& graph, size_t frame_bits)
{
    if (&graph == &base_graph_1 || frame_bits > 640)
        return graph.data_columns;
    return frame_bits > 560 ? 9 : frame_bits > 192 ? 8 : 6;
}

/// sum[i] ^= column[(i + shift) mod size]
void add_rotated(const uint8_t* column, size_t shift, size_t size, uint8_t* sum)
{
    for (size_t i = 0; i < size - shift; i++)
        sum[i] ^= column[i + shift];
    for (size_t i = 0; i < shift; i++)
        sum[size - shift + i] ^= column[i];
}

/// Fills in the parity of so many rows, in a word of one bit a byte.
HAMNET70_VECTORIZE
void add_parity(const LdpcCode& code, size_t rows, Bytes& word)
{
    const size_t size = code.lifting();
    const size_t first_parity = code.graph().data_columns;

    // In the sum of the core rows all parity cancels but one rotation of its first column.
    Bytes sum(size);
    size_t lone_shift = 0;
    for (size_t row = 0; row < core_rows; row++) {
        for (const auto [column, shift] : code.row(row)) {
            if (column < first_parity)
                add_rotated(&word[column * size], shift, size, sum.data());
            else if (column == first_parity)
                lone_shift ^= shift;
        }
    }
    add_rotated(sum.data(), (size - lone_shift) % size, size, &word[first_parity * size]);

    // Each row now has one unknown column, its last, which is not rotated.
    for (size_t row = 0; row < rows; row++) {
        if (row == core_rows - 1)
            continue; // it follows from the other three
        const auto edges = code.row(row);
        for (const auto [column, shift] : edges.first(edges.size() - 1))
            add_rotated(&word[column * size], shift, size, &word[edges.back().column * size]);
    }
}

HAMNET70_VECTORIZE
void add_llrs(const Llr* more, size_t count, Llr* sums)
{
    // Short of the type's limit, so that the checks can still overrule a bit.
    constexpr int16_t limit = 90;
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        const auto sum = static_cast<int16_t>(sums[i] + more[i]);
        const int16_t below = sum < limit ? sum : limit;
        sums[i] = static_cast<Llr>(below > -limit ? below : int16_t{ -limit });
    }
}

} // namespace

LdpcCode::LdpcCode(size_t frame_bytes, double rate)
    : d_graph(&choose_graph(8 * frame_bytes, rate)), d_frame_bits(8 * frame_bytes)
{
    size_t set = 0;
    for (size_t candidate = 0; candidate < lifting_sets.size(); candidate++) {
        size_t size = lifting_sets[candidate];
        while (size * columns_to_fill(*d_graph, d_frame_bits) < d_frame_bits)
            size *= 2;
        if (size < d_lifting) {
            d_lifting = size;
            set = candidate;
        }
    }
    d_edges.reserve(d_graph->edges.size());
    d_row_starts.resize(d_graph->rows + 1);
    for (const BaseEdge& edge : d_graph->edges) {
        if (edge.column * d_lifting < d_frame_bits || edge.column >= d_graph->data_columns)
            d_edges.push_back({ edge.column, edge.shifts[set] % d_lifting });
        d_row_starts[edge.row + 1] = d_edges.size();
    }
}

size_t LdpcCode::rows_for(size_t sent_bits) const
{
    const size_t sent_frame_bits = d_frame_bits - punctured_columns * d_lifting;
    const size_t parity = sent_bits - std::min(sent_bits, sent_frame_bits);
    return std::clamp((parity + d_lifting - 1) / d_lifting, core_rows, d_graph->rows);
}

Bytes LdpcCode::encode(ByteView frame, size_t sent_bits) const
{
    const size_t rows = rows_for(sent_bits);
    Bytes word(word_bits(rows));
    unpack_bits(frame, word.data());
    add_parity(*this, rows, word);

    Bytes sent(sent_bits + 7);
    for_each_stretch(sent_bits, [&](size_t to, size_t from, size_t count) {
        std::memcpy(&sent[to], &word[from], count);
    });
    return pack_bits(sent.data(), sent.size() / 8);
}

void LdpcCode::accumulate(std::span<const Llr> sent, Llrs& word) const
{
    word.resize(std::max(word.size(), word_bits(rows_for(sent.size()))));
    for_each_stretch(sent.size(), [&](size_t from, size_t to, size_t count) {
        add_llrs(&sent[from], count, &word[to]);
    });
}

} // namespace gr::hamnet70::phy
