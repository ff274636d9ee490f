// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/fec/ldpc/layer_kernel.h"

#ifdef __x86_64__
#include <immintrin.h>

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx512bw"))), apply_to = function)
#else
#pragma GCC target("avx512bw")
#endif

#include "phy/fec/ldpc/layer_update.h"

namespace gr::hamnet70::phy {
namespace {

struct Avx512 {
    using Lanes = int8_t __attribute__((vector_size(64)));
    using Raw = __m512i;

    static Lanes add(Lanes a, Lanes b) { return Lanes(_mm512_adds_epi8(Raw(a), Raw(b))); }
    static Lanes subtract(Lanes a, Lanes b) { return Lanes(_mm512_subs_epi8(Raw(a), Raw(b))); }
    static Lanes min(Lanes a, Lanes b) { return Lanes(_mm512_min_epu8(Raw(a), Raw(b))); }
    static Lanes max(Lanes a, Lanes b) { return Lanes(_mm512_max_epu8(Raw(a), Raw(b))); }

    static Lanes subtract_to_zero(Lanes a, Lanes b)
    {
        return Lanes(_mm512_subs_epu8(Raw(a), Raw(b)));
    }

    static Lanes magnitude(Lanes a)
    {
        return min(Lanes(_mm512_abs_epi8(Raw(a))), Lanes{} + max_message);
    }

    static Lanes with_sign(Lanes a, Lanes sign)
    {
        return Lanes(_mm512_mask_sub_epi8(Raw(a), _mm512_movepi8_mask(Raw(sign)), Raw{}, Raw(a)));
    }

    static Lanes correction(Lanes a)
    {
        const Raw table = _mm512_maskz_broadcast_i32x4(
            0xFFFF, _mm_load_si128(reinterpret_cast<const __m128i*>(log_correction)));
        return Lanes(_mm512_shuffle_epi8(table, Raw(min(a, Lanes{} + 15))));
    }
};

} // namespace

[[gnu::flatten]] void update_layer_avx512(const LayerEdge* edges, size_t degree, size_t lifting)
{
    LayerUpdate<Avx512>::update(edges, degree, lifting);
}

} // namespace gr::hamnet70::phy

#ifdef __clang__
#pragma clang attribute pop
#endif
#endif
