// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/dsp/fir.h"

#include "phy/dsp/vectorize.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>

namespace gr::hamnet70::phy {
namespace {

/// Eight independent sums hide the latency of a fused multiply-add.
constexpr size_t registers = 8;

using Branches = std::span<const FirBranch>;

/// Filters a tile of outputs at a time in registers of type `Lanes`. It works on I and Q alike, as
/// the taps are real; strides and counts are in floats.
template <typename Lanes>
struct TileFilter {
    static constexpr size_t lanes = sizeof(Lanes) / sizeof(float);
    static constexpr size_t tile = registers * lanes;
    using Sums = Lanes[registers];
    /// Read as volatile, or GCC repeats the load in each multiplication.
    using Unaligned [[gnu::may_alias, gnu::aligned(4)]] = Lanes;

    /// Adds `Count` taps that lie a whole register of input apart. Each load then serves all of
    /// them, which matters because unaligned loads are slower than the arithmetic.
    template <size_t Count>
    static void add_taps(const float* in, const float* taps, size_t tap_step, Sums& sums)
    {
#pragma GCC unroll 16
        for (size_t load = 0; load < registers + Count - 1; load++) {
            const Lanes x = *reinterpret_cast<const volatile Unaligned*>(in + load * lanes);
#pragma GCC unroll 8
            for (size_t t = 0; t < Count; t++)
                if (load >= t && load - t < registers)
                    sums[load - t] += taps[t * tap_step] * x;
        }
    }

    /// Takes as many taps from `next` on as make whole groups of `Count`.
    template <size_t Count>
    static void add_groups(
        const float* in, std::span<const float> taps, size_t stride, size_t& next, Sums& sums)
    {
        const size_t tap_step = lanes / stride;
        for (; next + Count * tap_step <= taps.size(); next += Count * tap_step)
            for (size_t k = next; k < next + tap_step; k++)
                add_taps<Count>(in + k * stride, &taps[k], tap_step, sums);
    }

    static void filter_tile(Branches branches, size_t stride, size_t first, float* out)
    {
        Sums sums = {};
        for (const auto& [samples, taps] : branches) {
            const float* in = floats_of(samples) + first;
            size_t next = 0;
            if (lanes % stride == 0) {
                add_groups<5>(in, taps, stride, next, sums);
                add_groups<3>(in, taps, stride, next, sums);
            }
            for (; next < taps.size(); next++)
                add_taps<1>(in + next * stride, &taps[next], 0, sums);
        }
#pragma GCC unroll 8
        for (size_t r = 0; r < registers; r++) {
            const Lanes sum = sums[r];
            std::memcpy(out + first + r * lanes, &sum, sizeof sum);
        }
    }

    /// For at least one tile.
    static void filter(Branches branches, size_t stride, float* out, size_t count)
    {
        for (size_t done = 0; done < count; done += tile) // the last tile overlaps its neighbour
            filter_tile(branches, stride, std::min(done, count - tile), out);
    }
};

#ifdef __x86_64__
using UsualLanes = float __attribute__((vector_size(32)));
using WideLanes = float __attribute__((vector_size(64)));

[[gnu::target("avx512f"), gnu::flatten]] void
filter_avx512(Branches branches, size_t stride, float* out, size_t count)
{
    TileFilter<WideLanes>::filter(branches, stride, out, count);
}
#else
using UsualLanes = float __attribute__((vector_size(16)));
#endif

HAMNET70_VECTORIZE
void filter_usual(Branches branches, size_t stride, float* out, size_t count)
{
    if (count >= TileFilter<UsualLanes>::tile) {
        TileFilter<UsualLanes>::filter(branches, stride, out, count);
        return;
    }
    std::fill_n(out, count, 0.0F);
    for (const FirBranch& branch : branches)
        for (size_t j = 0; j < branch.taps.size(); j++)
            for (size_t i = 0; i < count; i++)
                out[i] += branch.taps[j] * floats_of(branch.in)[i + stride * j];
}

void filter(Branches branches, size_t stride, float* out, size_t count)
{
#ifdef __x86_64__
    if (count >= TileFilter<WideLanes>::tile && __builtin_cpu_supports("avx512f")) {
        filter_avx512(branches, stride, out, count);
        return;
    }
#endif
    filter_usual(branches, stride, out, count);
}

} // namespace

void fir(const Sample* in, std::span<const float> taps, std::span<Sample> out, size_t spacing)
{
    const FirBranch branch{ in, taps };
    filter({ &branch, 1 }, 2 * spacing, floats_of(out.data()), 2 * out.size());
}

void fir_pair(const FirBranch& first, const FirBranch& second, std::span<Sample> out)
{
    filter(std::array{ first, second }, 2, floats_of(out.data()), 2 * out.size());
}

HAMNET70_VECTORIZE
Sample dot(const Sample* in, std::span<const float> taps)
{
    using Four = float __attribute__((vector_size(16)));
    const float* x = floats_of(in);
    Four early_sum{};
    Four late_sum{};
    size_t j = 0;
    for (; j + 4 <= taps.size(); j += 4) {
        Four four_taps;
        Four early;
        Four late;
        std::memcpy(&four_taps, &taps[j], sizeof(Four));
        std::memcpy(&early, x + 2 * j, sizeof(Four));
        std::memcpy(&late, x + 2 * j + 4, sizeof(Four));
        early_sum += early * __builtin_shufflevector(four_taps, four_taps, 0, 0, 1, 1);
        late_sum += late * __builtin_shufflevector(four_taps, four_taps, 2, 2, 3, 3);
    }
    const Four both = early_sum + late_sum;
    Sample sum(both[0] + both[2], both[1] + both[3]);
    for (; j < taps.size(); j++)
        sum += in[j] * taps[j];
    return sum;
}

HAMNET70_VECTORIZE
void deinterleave(const Sample* in, size_t pairs, Sample* even, Sample* odd)
{
    // Moved as 64-bit words, which vectorise where pairs of floats do not.
    using Word [[gnu::may_alias, gnu::aligned(4)]] = uint64_t;
    const auto* from = reinterpret_cast<const Word*>(in);
    auto* to_even = reinterpret_cast<Word*>(even);
    auto* to_odd = reinterpret_cast<Word*>(odd);
#pragma omp simd
    for (size_t i = 0; i < pairs; i++) {
        to_even[i] = from[2 * i];
        to_odd[i] = from[2 * i + 1];
    }
}

} // namespace gr::hamnet70::phy
