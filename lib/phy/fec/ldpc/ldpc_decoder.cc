// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/fec/ldpc/ldpc_decoder.h"

#include "phy/dsp/vectorize.h"
#include "phy/fec/ldpc/bit_packing.h"

#include <algorithm>
#include <cstring>

namespace gr::hamnet70::phy {
namespace {

/// Iterations without a new low in failed checks after which a word is given up. It has twice as
/// many at first, as at low rates the core hears nothing for a while.
constexpr size_t patience = 12;
constexpr unsigned sign_bit = 7;

/// Counts the negative among the first `count` of the XOR of the arrays, which are whole registers.
HAMNET70_VECTORIZE
size_t count_odd(const Llr* const* arrays, size_t degree, size_t count)
{
    // GCC keeps vectors that are wider than the registers in memory.
    using Lanes = uint64_t __attribute__((vector_size(16)));
    constexpr size_t parts = max_kernel_lanes / sizeof(Lanes);
    const auto load = [](const void* from, size_t part) {
        Lanes lanes;
        std::memcpy(&lanes, static_cast<const char*>(from) + part * sizeof lanes, sizeof lanes);
        return lanes;
    };
    static constexpr auto used = [] {
        std::array<uint8_t, 2 * max_kernel_lanes> ones{};
        std::fill_n(ones.begin(), max_kernel_lanes, 1);
        return ones;
    }();
    size_t odd = 0;
    for (size_t first = 0; first < count; first += max_kernel_lanes) {
        Lanes sums[parts] = {};
        for (size_t e = 0; e < degree; e++)
            for (size_t part = 0; part < parts; part++)
                sums[part] ^= load(arrays[e] + first, part);
        const uint8_t* ones = &used[max_kernel_lanes - std::min(count - first, max_kernel_lanes)];
        Lanes bytes{};
        for (size_t part = 0; part < parts; part++)
            bytes += sums[part] >> sign_bit & load(ones, part);
        odd += (bytes[0] + bytes[1]) * lowest_bits >> 56;
    }
    return odd;
}

} // namespace

std::optional<Bytes>
LdpcDecoder::decode(const LdpcCode& code, std::span<const Llr> word, size_t max_iterations)
{
    const size_t rows = (word.size() - code.parity_start()) / code.lifting();
    load(code, word, rows);
    size_t fewest = SIZE_MAX;
    size_t give_up = 2 * patience;
    for (d_iterations = 0; d_iterations < std::min(max_iterations, give_up);) {
        iterate(code, rows);
        d_iterations++;
        // Until patience can run out, it matters only whether any fails.
        const bool counts = d_iterations >= patience;
        const size_t failed = failed_core_checks(code, counts ? SIZE_MAX : 1);
        if (failed == 0)
            return best_guess(code);
        if (counts && failed < fewest) {
            fewest = failed;
            give_up = std::max(give_up, d_iterations + patience);
        }
    }
    return std::nullopt;
}

Bytes LdpcDecoder::best_guess(const LdpcCode& code) const
{
    return pack_bits(word_beliefs(code.frame_bits()).data(), code.frame_bits() / 8, sign_bit);
}

void LdpcDecoder::load(const LdpcCode& code, std::span<const Llr> word, size_t rows)
{
    d_lifting = code.lifting();
    d_stride = (d_lifting + max_kernel_lanes - 1) / max_kernel_lanes * max_kernel_lanes;
    d_columns.resize(word.size() / d_lifting);
    d_beliefs.resize(4 * d_stride * d_columns.size() + max_kernel_lanes);
    // Aligned, as stores that straddle cache lines cost twice as much.
    Llr* next =
        d_beliefs.data() + -reinterpret_cast<uintptr_t>(d_beliefs.data()) % max_kernel_lanes;
    for (size_t column = 0; column < d_columns.size(); column++, next += 4 * d_stride) {
        const size_t first = column * d_lifting;
        std::memcpy(next, &word[first], d_lifting);
        if (first < code.parity_start() && first + d_lifting > code.frame_bits()) // known zeros
            std::fill(next + std::max(code.frame_bits(), first) - first, next + d_lifting,
                      INT8_MAX);
        std::memcpy(next + d_lifting, next, d_lifting);
        d_columns[column] = { next, next + 2 * d_stride, 0 };
    }
    const auto last_row = code.row(rows - 1);
    const size_t edges = last_row.data() + last_row.size() - code.row(0).data();
    d_messages.assign(edges * d_stride + max_kernel_lanes, 0);
}

const Llr* LdpcDecoder::beliefs(size_t column, size_t shift) const
{
    const Column& held = d_columns[column];
    return held.current + (shift >= held.shift ? shift : shift + d_lifting) - held.shift;
}

void LdpcDecoder::iterate(const LdpcCode& code, size_t rows)
{
    Llr* messages =
        d_messages.data() + -reinterpret_cast<uintptr_t>(d_messages.data()) % max_kernel_lanes;
    std::array<LayerEdge, max_row_edges> layer;
    // The light rows first: they are what reveals the punctured columns to the core.
    for (size_t row = rows; row-- > 0;) {
        size_t degree = 0;
        for (const auto [column, shift] : code.row(row)) {
            Column& held = d_columns[column];
            layer[degree++] = { beliefs(column, shift), messages, held.spare };
            held = { held.spare, held.current, shift };
            messages += d_stride;
        }
        d_kernel.update(layer.data(), degree, d_lifting);
    }
}

size_t LdpcDecoder::failed_core_checks(const LdpcCode& code, size_t enough) const
{
    size_t failed = 0;
    std::array<const Llr*, max_row_edges> arrays;
    for (size_t row = 0; row < core_rows && failed < enough; row++) {
        size_t degree = 0;
        for (const auto [column, shift] : code.row(row))
            arrays[degree++] = beliefs(column, shift);
        failed += count_odd(arrays.data(), degree, d_lifting);
    }
    return failed;
}

Llrs LdpcDecoder::word_beliefs(size_t bits) const
{
    Llrs word(bits);
    for (size_t first = 0; first < bits; first += d_lifting)
        std::memcpy(&word[first], beliefs(first / d_lifting, 0), std::min(d_lifting, bits - first));
    return word;
}

Llrs LdpcDecoder::extrinsic(const LdpcCode& code, std::span<const Llr> sent) const
{
    const Llrs word = word_beliefs(d_columns.size() * d_lifting);
    Llrs added(sent.size());
    code.for_each_stretch(sent.size(), [&](size_t to, size_t from, size_t count) {
        for (size_t i = 0; i < count; i++)
            added[to + i] =
                static_cast<Llr>(std::clamp(word[from + i] - sent[to + i], -INT8_MAX, INT8_MAX));
    });
    return added;
}

} // namespace gr::hamnet70::phy
