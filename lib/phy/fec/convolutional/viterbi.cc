// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/fec/convolutional/viterbi.h"

#include "phy/dsp/vectorize.h"
#include "phy/format/packet_format.h"

#include <algorithm>
#include <cstdlib>

namespace gr::hamnet70::phy {
namespace {

// The code is linear: a stride's bits are those of (from, 0) XOR those of (0, to).
constexpr auto codes_into = [] {
    std::array<uint8_t, code_states> codes{};
    for (unsigned to = 0; to < code_states; to++)
        codes[to] = stride_code(0, to);
    return codes;
}();

constexpr auto signs_from = [] {
    std::array<std::array<int16_t, code_states>, stride_soft_bits> signs{};
    for (size_t bit = 0; bit < stride_soft_bits; bit++)
        for (unsigned from = 0; from < code_states; from++)
            signs[bit][from] = stride_code(from, 0) >> (7 - bit) & 1 ? 1 : -1;
    return signs;
}();

HAMNET70_VECTORIZE
Viterbi::Excesses costs_into(const TrellisRow& before, const SoftBit* soft, unsigned to)
{
    Viterbi::Excesses costs;
    for (unsigned from = 0; from < code_states; from++)
        costs[from] = static_cast<int16_t>(before.cost(from));
    for (size_t bit = 0; bit < stride_soft_bits; bit++) {
        const auto value =
            static_cast<int16_t>(codes_into[to] >> (7 - bit) & 1 ? -soft[bit] : soft[bit]);
#pragma omp simd
        for (unsigned from = 0; from < code_states; from++)
            costs[from] = static_cast<int16_t>(costs[from] + signs_from[bit][from] * value);
    }
    return costs;
}

} // namespace

Bytes Viterbi::decode(std::span<const SoftBit> soft, size_t frame_bytes)
{
    d_frame_bytes = frame_bytes;
    d_soft.assign(soft.begin(), soft.end());
    const size_t last = coded_bytes(frame_bytes);
    if (d_rows.size() < last)
        d_rows.resize(last);
    d_rows[0].entries.fill(64 * max_cost_spread);
    d_rows[0].entries[0] = 0;
    d_kernel.advance(d_soft.data(), last - 1, d_rows.data());

    const Excesses endings = excesses(last, 0);
    auto state =
        static_cast<unsigned>(std::find(endings.begin(), endings.end(), 0) - endings.begin());
    d_best.assign(last + 1, 0);
    uint8_t* path = d_best.data();
    const TrellisRow* rows = d_rows.data();
    for (size_t row = last - 1; row > 0; row--) {
        path[row] = state;
        state = rows[row].predecessor(state);
    }
    return data_of(d_best);
}

Viterbi::Excesses Viterbi::excesses(size_t row, unsigned state) const
{
    Excesses costs = costs_into(d_rows[row - 1], &d_soft[(row - 1) * stride_soft_bits], state);

    // The encoder starts at zero, and the last data stride may already hold bits of the tail.
    const size_t bits_before = (row - 1) * stride_steps;
    const size_t tail_bits_before = bits_before - std::min(bits_before, 8 * d_frame_bytes);
    const unsigned known_zeros = row == 1 ? 63 : (1U << tail_bits_before) - 1;
    int16_t least = impossible;
    for (unsigned from = 0; from < code_states; from++) {
        costs[from] = from & known_zeros ? impossible : costs[from];
        least = std::min(least, costs[from]);
    }
    for (int16_t& cost : costs)
        cost = static_cast<int16_t>(cost - least);
    return costs;
}

int Viterbi::stride_cost(size_t row) const
{
    const TrellisRow& before = d_rows[row - 1];
    const unsigned from = d_best[row - 1];
    if (row + 1 == d_best.size())
        return costs_into(before, &d_soft[(row - 1) * stride_soft_bits], 0)[from] -
               before.cost(from);
    return d_rows[row].cost(d_best[row]) + before.cost(0) - before.cost(from);
}

PathFit Viterbi::fit() const
{
    constexpr size_t stretch = 8;
    PathFit fit;
    const size_t strides = d_best.size() - 1;
    for (size_t first = 0; first < strides; first += stretch) {
        const size_t end = std::min(first + stretch, strides);
        int cost = 0;
        int magnitude = 0;
        for (size_t row = first + 1; row <= end; row++)
            cost += stride_cost(row);
        for (size_t bit = first * stride_soft_bits; bit < end * stride_soft_bits; bit++)
            magnitude += std::abs(d_soft[bit]);
        fit.cost += cost;
        fit.worst_overruled = std::max(fit.worst_overruled, (cost + magnitude) / 2);
        fit.weakest_magnitude = std::min(
            fit.weakest_magnitude, magnitude / static_cast<int>((end - first) * stride_soft_bits));
    }
    return fit;
}

Bytes Viterbi::data_of(const TrellisPath& path) const
{
    // Four states make three bytes.
    Bytes data(d_frame_bytes + 2);
    const auto state = [&](size_t row) -> unsigned { return row < path.size() ? path[row] : 0; };
    uint8_t* out = data.data();
    for (size_t byte = 0, row = 1; byte < d_frame_bytes; byte += 3, row += 4) {
        const unsigned bits =
            state(row) << 18 | state(row + 1) << 12 | state(row + 2) << 6 | state(row + 3);
        out[byte] = bits >> 16;
        out[byte + 1] = bits >> 8;
        out[byte + 2] = bits;
    }
    data.resize(d_frame_bytes);
    return data;
}

} // namespace gr::hamnet70::phy
