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

/// From so many edges on, one bit more or less hardly changes how sure a row's sum is.
inline constexpr size_t heavy_degree = 12;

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
        if (degree < 2)
            __builtin_unreachable();
        Lanes inputs[max_row_edges];
        Lanes magnitudes[max_row_edges];
        Lanes signs{};
        for (size_t e = 0; e < degree; e++) {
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
        if (degree < heavy_degree)
            combine_others(magnitudes, degree - 1, write);
        else
            combine_all(magnitudes, degree - 1, write);
    }

    /// Gives each edge all the others, combined.
    static void combine_others(const Lanes* magnitudes, size_t last, const auto& write)
    {
        Lanes earlier[max_row_edges];
        Lanes later[max_row_edges];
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

    /// Only the least sure edge is left out of what it gets ("A-min*"). That is a third of the
    /// work, for under 0.02 dB.
    static void combine_all(const Lanes* magnitudes, size_t last, const auto& write)
    {
        Lanes least = Ops::min(magnitudes[0], magnitudes[1]);
        Lanes one_chain = Ops::max(magnitudes[0], magnitudes[1]);
        Lanes other_chain = Ops::max(least, magnitudes[2]);
        least = Ops::min(least, magnitudes[2]);
        for (size_t e = 3; e <= last; e++) {
            const Lanes longer = combine(one_chain, Ops::max(least, magnitudes[e]));
            least = Ops::min(least, magnitudes[e]);
            one_chain = other_chain;
            other_chain = longer;
        }
        const Lanes rest = combine(one_chain, other_chain);
        const Lanes all = combine(rest, least);
        for (size_t e = 0; e <= last; e++)
            write(e, magnitudes[e] == least ? rest : all);
    }
};

} // namespace gr::hamnet70::phy
