// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/fec/ldpc/llr.h"

#include <algorithm>
#include <cmath>

namespace gr::hamnet70::phy {

std::vector<float> nats_of(std::span<const Llr> llrs)
{
    std::vector<float> nats(llrs.size());
    std::transform(llrs.begin(), llrs.end(), nats.begin(),
                   [](Llr llr) { return static_cast<float>(llr) / -llr_per_nat; });
    return nats;
}

Llrs llrs_of_nats(std::span<const float> nats)
{
    Llrs llrs(nats.size());
    std::transform(nats.begin(), nats.end(), llrs.begin(), [](float value) {
        constexpr float limit = max_received_llr;
        return static_cast<Llr>(
            std::isnan(value) ? 0 : std::lrint(std::clamp(-llr_per_nat * value, -limit, limit)));
    });
    return llrs;
}

Llrs llrs_of_bits(ByteView bytes)
{
    constexpr auto zero = static_cast<Llr>(4 * llr_per_nat);
    Llrs llrs;
    for (const uint8_t byte : bytes)
        for (int shift = 7; shift >= 0; shift--)
            llrs.push_back(byte >> shift & 1 ? -zero : zero);
    return llrs;
}

} // namespace gr::hamnet70::phy
