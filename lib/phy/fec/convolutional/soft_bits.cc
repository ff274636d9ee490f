// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/fec/convolutional/soft_bits.h"

#include <algorithm>
#include <cmath>

namespace gr::hamnet70::phy {

std::vector<float> to_floats(std::span<const SoftBit> soft)
{
    std::vector<float> values(soft.size());
    std::transform(soft.begin(), soft.end(), values.begin(),
                   [](SoftBit bit) { return -soft_bit_nats * static_cast<float>(bit); });
    return values;
}

SoftBits from_floats(std::span<const float> values)
{
    const auto known = [](float value) { return std::isfinite(value) ? double{ value } : 0.0; };
    double sum = 0;
    for (const float value : values)
        sum += std::abs(known(value));
    // The best path does not depend on the scale, so the mean goes where rounding and clipping cost
    // least.
    const double scale =
        sum > 0 ? -0.6 * max_soft_bit * static_cast<double>(values.size()) / sum : 0;
    SoftBits soft(values.size());
    std::transform(values.begin(), values.end(), soft.begin(), [&](float value) {
        return static_cast<SoftBit>(
            std::lrint(std::clamp<double>(scale * known(value), -max_soft_bit, max_soft_bit)));
    });
    return soft;
}

SoftBits from_packed_bits(ByteView bytes)
{
    SoftBits soft;
    for (const uint8_t byte : bytes)
        for (int shift = 7; shift >= 0; shift--)
            soft.push_back(byte >> shift & 1 ? -max_soft_bit : max_soft_bit);
    return soft;
}

} // namespace gr::hamnet70::phy
