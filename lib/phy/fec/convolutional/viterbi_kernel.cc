// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/fec/convolutional/viterbi_kernel.h"

#include <algorithm>
#include <cstring>
#include <utility>

#ifdef __aarch64__
#include <sys/auxv.h>
#endif

// The costs are updated in place: step s overwrites bit 5 - s of a state's position, which holds
// its oldest bit, with the new one. No step has to reorder the states, and after six steps
// position and state agree again. A position's two predecessors are itself and its partner across
// that bit, and since both polynomials tap the oldest bit their branches cost the opposite.

namespace gr::hamnet70::phy {
namespace {

constexpr unsigned partner_bit(size_t step) { return 32U >> step; }

/// What a soft bit is multiplied by on the branch that stays at a position; 0 if it is not sent.
constexpr int branch_sign(size_t step, size_t polynomial, unsigned position)
{
    const unsigned state = (position << (step + 1) | position >> (5 - step)) & 63;
    const unsigned shift_register = (state & 1) << 6 | state;
    return !is_sent(step, polynomial) ? 0 : code_bit(shift_register, polynomial) ? 1 : -1;
}

/// Where a step's soft bit lies within the stride.
constexpr size_t soft_index(size_t step, size_t polynomial)
{
    return step / 3 * 4 + (step % 3 == 0 ? polynomial : step % 3 + 1);
}

constexpr auto branch_signs = [] {
    std::array<std::array<std::array<int16_t, code_states>, 2>, stride_steps> signs{};
    for (size_t step = 0; step < stride_steps; step++)
        for (size_t polynomial = 0; polynomial < 2; polynomial++)
            for (unsigned position = 0; position < code_states; position++)
                signs[step][polynomial][position] = 64 * branch_sign(step, polynomial, position);
    return signs;
}();

void advance_portable(const SoftBit* soft, size_t strides, TrellisRow* rows)
{
    for (; strides > 0; strides--, soft += stride_soft_bits, rows++) {
        auto& entries = rows[1].entries;
        for (unsigned state = 0; state < code_states; state++)
            entries[state] = static_cast<int16_t>(64 * (rows->cost(state) - rows->cost(0)) + state);
        for (size_t step = 0; step < stride_steps; step++) {
            const auto before = entries;
            for (unsigned position = 0; position < code_states; position++) {
                const int branch = branch_signs[step][0][position] * soft[soft_index(step, 0)] +
                                   branch_signs[step][1][position] * soft[soft_index(step, 1)];
                entries[position] = static_cast<int16_t>(std::min(
                    before[position] + branch, before[position ^ partner_bit(step)] - branch));
            }
        }
    }
}

/// The same in registers of as many 16-bit lanes as `Lane` lists.
template <typename Vector, unsigned... Lane>
struct VectorKernel {
    static constexpr unsigned lanes = sizeof...(Lane);
    static constexpr unsigned registers = code_states / lanes;
    using Row = Vector[registers];

    template <size_t Step>
    [[gnu::always_inline]] static void step(const SoftBit* soft, Row& row)
    {
        // The code is linear, so each register's signs are the first register's or their opposite.
        const Vector first = Vector{ branch_signs[Step][0][Lane]... } * soft[soft_index(Step, 0)];
        const Vector second = Vector{ branch_signs[Step][1][Lane]... } * soft[soft_index(Step, 1)];
        constexpr unsigned partner = partner_bit(Step);
        Row next;
#pragma GCC unroll 8
        for (unsigned r = 0; r < registers; r++) {
            const Vector branch = (branch_signs[Step][0][r * lanes] < 0 ? first : -first) +
                                  (branch_signs[Step][1][r * lanes] < 0 ? second : -second);
            const Vector other = row[r ^ (partner / lanes)];
            const Vector stay = row[r] + branch;
            const Vector cross =
                __builtin_shufflevector(other, other, (Lane ^ (partner % lanes))...) - branch;
            next[r] = stay < cross ? stay : cross;
        }
#pragma GCC unroll 8
        for (unsigned r = 0; r < registers; r++)
            row[r] = next[r];
    }

    [[gnu::always_inline]] static void
    advance(const SoftBit* soft, size_t strides, TrellisRow* rows)
    {
        Row row;
        std::memcpy(row, rows->entries.data(), sizeof row);
        for (; strides > 0; strides--, soft += stride_soft_bits) {
            const Vector base = __builtin_shufflevector(row[0], row[0], (0 * Lane)...) & ~63;
#pragma GCC unroll 8
            for (unsigned r = 0; r < registers; r++)
                row[r] =
                    ((row[r] & ~63) | Vector{ static_cast<int16_t>(r * lanes + Lane)... }) - base;
            step<0>(soft, row);
            step<1>(soft, row);
            step<2>(soft, row);
            step<3>(soft, row);
            step<4>(soft, row);
            step<5>(soft, row);
            rows++;
#pragma GCC unroll 8
            for (unsigned r = 0; r < registers; r++)
                std::memcpy(&rows->entries[r * lanes], &row[r], sizeof(Vector));
        }
    }
};

[[maybe_unused]] void advance_128_bits(const SoftBit* soft, size_t strides, TrellisRow* rows)
{
    using Vector = int16_t __attribute__((vector_size(16)));
    VectorKernel<Vector, 0, 1, 2, 3, 4, 5, 6, 7>::advance(soft, strides, rows);
}

#ifdef __x86_64__
[[gnu::target("avx2")]] void advance_avx2(const SoftBit* soft, size_t strides, TrellisRow* rows)
{
    using Vector = int16_t __attribute__((vector_size(32)));
    VectorKernel<Vector, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15>::advance(
        soft, strides, rows);
}
#endif

std::vector<ViterbiKernel> find_kernels()
{
    std::vector<ViterbiKernel> kernels;
#if defined(__x86_64__)
    if (__builtin_cpu_supports("avx2"))
        kernels.push_back({ "avx2", advance_avx2 });
    kernels.push_back({ "sse2", advance_128_bits });
#elif defined(__aarch64__)
    if (getauxval(AT_HWCAP) & HWCAP_ASIMD)
        kernels.push_back({ "neon", advance_128_bits });
#endif
    kernels.push_back({ "portable", advance_portable });
    return kernels;
}

} // namespace

std::span<const ViterbiKernel> viterbi_kernels()
{
    static const std::vector<ViterbiKernel> kernels = find_kernels();
    return kernels;
}

} // namespace gr::hamnet70::phy
