// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/fec/ldpc/layer_kernel.h"

#ifdef __x86_64__
#include <immintrin.h>

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx2"))), apply_to = function)
#else
#pragma GCC target("avx2")
#endif

#include "phy/fec/ldpc/layer_update.h"

namespace gr::hamnet70::phy {
namespace {

struct Avx2 {
    using Lanes = int8_t __attribute__((vector_size(32)));
    using Raw = __m256i;

    static Lanes add(Lanes a, Lanes b) { return Lanes(_mm256_adds_epi8(Raw(a), Raw(b))); }
    static Lanes subtract(Lanes a, Lanes b) { return Lanes(_mm256_subs_epi8(Raw(a), Raw(b))); }
    static Lanes min(Lanes a, Lanes b) { return Lanes(_mm256_min_epu8(Raw(a), Raw(b))); }
    static Lanes max(Lanes a, Lanes b) { return Lanes(_mm256_max_epu8(Raw(a), Raw(b))); }

    static Lanes subtract_to_zero(Lanes a, Lanes b)
    {
        return Lanes(_mm256_subs_epu8(Raw(a), Raw(b)));
    }

    static Lanes magnitude(Lanes a)
    {
        return min(Lanes(_mm256_abs_epi8(Raw(a))), Lanes{} + max_message);
    }

    static Lanes with_sign(Lanes a, Lanes sign)
    {
        return Lanes(_mm256_sign_epi8(Raw(a), Raw(sign | 1)));
    }

    static Lanes correction(Lanes a)
    {
        const Raw table = _mm256_broadcastsi128_si256(
            _mm_load_si128(reinterpret_cast<const __m128i*>(log_correction)));
        return Lanes(_mm256_shuffle_epi8(table, Raw(min(a, Lanes{} + 15))));
    }
};

} // namespace

[[gnu::flatten]] void update_layer_avx2(const LayerEdge* edges, size_t degree, size_t lifting)
{
    LayerUpdate<Avx2>::update(edges, degree, lifting);
}

} // namespace gr::hamnet70::phy

#ifdef __clang__
#pragma clang attribute pop
#endif
#endif
