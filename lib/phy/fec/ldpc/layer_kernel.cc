// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/fec/ldpc/layer_kernel.h"

#include "phy/fec/ldpc/layer_update.h"

#include <vector>

#ifdef __aarch64__
#include <arm_neon.h>
#include <sys/auxv.h>
#endif

namespace gr::hamnet70::phy {
namespace {

/// The compiler's own vectors, which it maps to whatever the processor has. A true comparison is
/// -1.
struct Portable {
    using Lanes = int8_t __attribute__((vector_size(16)));

    static Lanes min(Lanes a, Lanes b) { return a < b ? a : b; }
    static Lanes max(Lanes a, Lanes b) { return a < b ? b : a; }
    static Lanes subtract_to_zero(Lanes a, Lanes b) { return max(a, b) - b; }
    static Lanes with_sign(Lanes a, Lanes sign) { return sign < 0 ? -a : a; }

    static Lanes add(Lanes a, Lanes b)
    {
        return min(max(a, INT8_MIN - min(b, Lanes{})), INT8_MAX - max(b, Lanes{})) + b;
    }

    /// Messages are never INT8_MIN.
    static Lanes subtract(Lanes a, Lanes message) { return add(a, -message); }

    static Lanes magnitude(Lanes a)
    {
        return min(max(a, -max(a, Lanes{} - max_message)), Lanes{} + max_message);
    }

    static Lanes correction(Lanes a) { return -((a < 2) + (a < 4) + (a < 8) + (a < 15)); }
};

#ifdef __aarch64__
struct Neon {
    using Lanes = int8x16_t;

    static Lanes add(Lanes a, Lanes b) { return vqaddq_s8(a, b); }
    static Lanes subtract(Lanes a, Lanes b) { return vqsubq_s8(a, b); }
    static Lanes min(Lanes a, Lanes b) { return vminq_s8(a, b); }
    static Lanes max(Lanes a, Lanes b) { return vmaxq_s8(a, b); }
    static Lanes magnitude(Lanes a) { return min(vqabsq_s8(a), vdupq_n_s8(max_message)); }
    static Lanes with_sign(Lanes a, Lanes sign) { return vbslq_s8(vcltzq_s8(sign), -a, a); }

    static Lanes subtract_to_zero(Lanes a, Lanes b)
    {
        return vreinterpretq_s8_u8(vqsubq_u8(vreinterpretq_u8_s8(a), vreinterpretq_u8_s8(b)));
    }

    /// An index past the table gives zero.
    static Lanes correction(Lanes a)
    {
        return vqtbl1q_s8(vld1q_s8(log_correction), vreinterpretq_u8_s8(a));
    }
};
#endif

} // namespace

std::span<const LayerKernel> layer_kernels()
{
    static const auto kernels = [] {
        std::vector<LayerKernel> usable;
#ifdef __x86_64__
        if (__builtin_cpu_supports("avx512bw"))
            usable.push_back({ "avx512", update_layer_avx512 });
        if (__builtin_cpu_supports("avx2"))
            usable.push_back({ "avx2", update_layer_avx2 });
#elif defined(__aarch64__)
        if (getauxval(AT_HWCAP) & HWCAP_ASIMD)
            usable.push_back({ "neon", LayerUpdate<Neon>::update });
#endif
        usable.push_back({ "portable", LayerUpdate<Portable>::update });
        return usable;
    }();
    return kernels;
}

} // namespace gr::hamnet70::phy
