// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/bytes.h"

#include <bit>
#include <cstring>

// Between packed bytes, most significant bit first, and one bit a byte. A multiplication moves
// eight bits at once.

namespace gr::hamnet70::phy {

static_assert(std::endian::native == std::endian::little);
inline constexpr uint64_t lowest_bits = 0x0101010101010101;
inline constexpr uint64_t bit_mover = 0x8040201008040201;

inline void unpack_bits(ByteView bytes, uint8_t* bits)
{
    for (size_t i = 0; i < bytes.size(); i++) {
        const uint64_t eight = bytes[i] * bit_mover >> 7 & lowest_bits;
        std::memcpy(bits + 8 * i, &eight, sizeof eight);
    }
}

/// Takes bit `place` of each of 8 * `count` bytes.
inline Bytes pack_bits(const void* bits, size_t count, unsigned place = 0)
{
    Bytes bytes(count);
    for (size_t i = 0; i < count; i++) {
        uint64_t eight = 0;
        std::memcpy(&eight, static_cast<const uint8_t*>(bits) + 8 * i, sizeof eight);
        bytes[i] = static_cast<uint8_t>((eight >> place & lowest_bits) * bit_mover >> 56);
    }
    return bytes;
}

} // namespace gr::hamnet70::phy
