// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/rx/demodulate/transmitter_faults.h"

#include "phy/dsp/vectorize.h"

namespace gr::hamnet70::phy {
namespace {

constexpr float evidence_needed = 8;
/// At -14 dB. What is larger is something else.
constexpr float max_power = 0.04F;

struct Sums {
    BlockTerms re{};
    BlockTerms im{};
    BlockTerms information{};

    void add(size_t lane, Pair error, float weight)
    {
        re[lane] += error.re;
        im[lane] += error.im;
        information[lane] += weight;
    }
};

Pair improved(Pair old, const Sums& sums)
{
    const float information = sum_of(sums.information) + 1e-12F;
    const Pair value = old + 1 / information * Pair{ sum_of(sums.re), sum_of(sums.im) };
    const float needed = norm(old) > 0 ? 1 : evidence_needed;
    return norm(value) * information > needed && norm(value) < max_power ? value : Pair{};
}

} // namespace

HAMNET70_VECTORIZE
void TransmitterFaults::fit(PacketEstimate& estimate, const Reals& weights)
{
    const size_t size = estimate.size();
    Sums of_image;
    Sums of_leak;
    for (size_t first = 0; first < size; first += block_symbols) {
        HAMNET70_INDEPENDENT
        for (size_t i = 0; i < block_symbols; i++) {
            const size_t k = first + i;
            const Pair gain = estimate.gain[k];
            const Pair sent = estimate.sent[k];
            const Pair error = weights[k] * ((estimate.received[k] - gain * sent) * conj(gain));
            of_image.add(i, error * sent, weights[k] * norm(gain) * norm(sent));
            of_leak.add(i, error, weights[k] * norm(gain));
        }
    }
    const Pair old_image = image;
    const Pair old_leak = leak;
    const Pair new_image = image = improved(image, of_image);
    const Pair new_leak = leak = improved(leak, of_leak);
    if (norm(old_image) + norm(old_leak) == 0 && !any())
        return;
    HAMNET70_INDEPENDENT
    for (size_t k = 0; k < size; k++)
        estimate.sent.set(k, with_faults(without_faults(estimate.sent[k], old_image, old_leak),
                                         new_image, new_leak));
}

} // namespace gr::hamnet70::phy
