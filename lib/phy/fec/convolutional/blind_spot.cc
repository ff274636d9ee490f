// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/fec/convolutional/blind_spot.h"

#include "phy/format/crc.h"

#include <algorithm>
#include <climits>

namespace gr::hamnet70::phy {
namespace {

/// The puncturing repeats after so many bytes, which give so many coded bits.
constexpr size_t period_bytes = 3;
constexpr size_t period_bits = 32;

bool bit_of(ByteView bytes, size_t index) { return (bytes[index / 8] >> (7 - index % 8) & 1) != 0; }

/// The coded bits that the error turns, for each byte of a period at which it may start.
const auto& turned_bits()
{
    static const auto all = [] {
        std::array<std::vector<size_t>, period_bytes> places;
        for (size_t first = 0; first < period_bytes; first++) {
            Bytes error(first + crc_blind_spot.size());
            std::ranges::copy(crc_blind_spot, &error[first]);
            const Bytes coded = convolutional_encode(error);
            for (size_t index = 0; index < 8 * coded.size(); index++)
                if (bit_of(coded, index))
                    places[first].push_back(index);
        }
        return places;
    }();
    return all;
}

} // namespace

float margin_over_blind_spot(std::span<const SoftBit> soft, ByteView whitened)
{
    const Bytes coded = convolutional_encode(whitened);
    int least = INT_MAX;
    for (size_t first = 0; first + crc_blind_spot.size() + crc_bytes <= whitened.size(); first++) {
        int margin = 0;
        for (const size_t place : turned_bits()[first % period_bytes]) {
            const size_t index = first / period_bytes * period_bits + place;
            margin += bit_of(coded, index) ? -soft[index] : soft[index];
        }
        least = std::min(least, margin);
    }
    return soft_bit_nats * static_cast<float>(least);
}

} // namespace gr::hamnet70::phy
