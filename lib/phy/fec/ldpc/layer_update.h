// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/fec/ldpc/layer_kernel.h"

// The kernels' common body. It is compiled for the instruction set of the file that includes it.

namespace gr::hamnet70::phy {

/// 6 ln(1 + exp(-x / 6)), rounded: what separates the sum-product rule from min-sum. It is one
/// table look-up in a register, and gains some 0.3 dB at the lowest rates.
alignas(16) inline constexpr int8_t log_correction[16] = { 4, 4, 3, 3, 2, 2, 2, 2,
                                                           1, 1, 1, 1, 1, 1, 1, 0 };
/// Keeps the sum of two magnitudes within a signed byte.
inline constexpr int8_t max_message = 63;

/// `Ops` has a vector type of signed bytes, and what the language's operators lack for it.
template <typename Ops>
struct LayerUpdate {
    using Lanes = typename Ops::Lanes;

    static Lanes load(const int8_t* from)
    {
        Lanes lanes;
        __builtin_memcpy(&lanes, from, sizeof lanes);
        return lanes;
    }

    static void store(int8_t* to, Lanes lanes) { __builtin_memcpy(to, &lanes, sizeof lanes); }

    /// How sure the sum of two bits is, from how sure each is.
    static Lanes combine(Lanes a, Lanes b)
    {
        const Lanes low = Ops::min(a, b);
        return Ops::subtract_to_zero(low + Ops::correction(a + b),
                                     Ops::correction(Ops::max(a, b) - low));
    }

    static void update(const LayerEdge* edges, size_t degree, size_t lifting)
    {
        // Backwards, so that the second copy overwrites what the last register spills.
        for (size_t part = (lifting + sizeof(Lanes) - 1) / sizeof(Lanes); part-- > 0;)
            update_checks(edges, degree, part * sizeof(Lanes), lifting);
    }

    static void update_checks(const LayerEdge* edges, size_t degree, size_t first, size_t lifting)
    {
        Lanes inputs[max_row_edges];
        Lanes magnitudes[max_row_edges];
        Lanes earlier[max_row_edges]; // all edges before this one, combined
        Lanes later[max_row_edges];
        Lanes signs{};
        const size_t last = degree - 1;
        for (size_t e = 0; e <= last; e++) {
            inputs[e] =
                Ops::subtract(load(edges[e].beliefs + first), load(edges[e].messages + first));
            signs ^= inputs[e];
            magnitudes[e] = Ops::magnitude(inputs[e]);
        }
        const auto write = [&](size_t e, Lanes others) {
            const Lanes input = inputs[e];
            const Lanes belief = Ops::add(input, Ops::with_sign(others, signs ^ input));
            int8_t* updated = edges[e].updated + first;
            // Only what saturation let through may be taken back, or sure bits would decay.
            store(edges[e].messages + first, belief - input);
            store(updated, belief);
            store(updated + lifting, belief);
        };

        // From both ends at once, since each of the two chains would leave the processor waiting.
        Lanes forwards = magnitudes[0];
        Lanes backwards = magnitudes[last];
        for (size_t e = 1; e < last; e++) {
            earlier[e] = forwards;
            later[last - e] = backwards;
            forwards = combine(forwards, magnitudes[e]);
            backwards = combine(backwards, magnitudes[last - e]);
        }
        for (size_t e = 1; e < last; e++)
            write(e, combine(earlier[e], later[e]));
        write(0, backwards);
        write(last, forwards);
    }
};

} // namespace gr::hamnet70::phy
