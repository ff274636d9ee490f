// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/format/modulation.h"

#include <cmath>

namespace gr::hamnet70::phy {
namespace {

Sample point(unsigned bits, Mapping mapping)
{
    constexpr std::array<float, 2> qpsk_levels{ 1, -1 };
    constexpr std::array<float, 4> qam_levels{ -3, -1, 3, 1 };
    return mapping == Mapping::qpsk ? Sample(qpsk_levels[bits & 1], qpsk_levels[bits >> 1 & 1])
                                    : Sample(qam_levels[bits >> 2 & 3], qam_levels[bits & 3]);
}

} // namespace

void modulate(ByteView bytes, Mapping mapping, Samples& symbols)
{
    const auto step = static_cast<int>(bits_per_symbol(mapping));
    for (const uint8_t byte : bytes)
        for (int shift = 8 - step; shift >= 0; shift -= step)
            symbols.push_back(half_distance(mapping) * point(byte >> shift, mapping));
}

Sample nearest_symbol(Sample received, Mapping mapping)
{
    const float unit = half_distance(mapping);
    const auto nearest = [&](float value) {
        const bool outer = mapping == Mapping::qam16 && std::abs(value) > 2 * unit;
        return std::copysign(outer ? 3 * unit : unit, value);
    };
    return { nearest(received.real()), nearest(received.imag()) };
}

} // namespace gr::hamnet70::phy
