// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/bytes.h"
#include "common/time.h"

#include <algorithm>
#include <cmath>

// How the extensions write their numbers.

namespace gr::hamnet70::link {

inline uint8_t flag_if(bool condition, uint8_t flag) { return condition ? flag : 0; }

inline constexpr uint8_t unknown_esn0 = 0xFF;

/// One byte covers -10 to 53.5 dB.
inline uint8_t encode_esn0(std::optional<double> esn0_db)
{
    if (!esn0_db)
        return unknown_esn0;
    return static_cast<uint8_t>(
        std::clamp(std::round(4 * (*esn0_db + 10)), 0.0, unknown_esn0 - 1.0));
}

inline std::optional<double> decode_esn0(uint8_t code)
{
    return code == unknown_esn0 ? std::nullopt : std::optional(code / 4.0 - 10);
}

inline constexpr Duration deaf_time_step = seconds(0.004);

/// One byte covers a second, rounded up.
inline uint8_t encode_deaf_time(Duration time)
{
    const auto steps = (time + deaf_time_step - Duration(1)) / deaf_time_step;
    return static_cast<uint8_t>(std::min<int64_t>(steps, UINT8_MAX));
}

inline Duration decode_deaf_time(uint8_t code) { return code * deaf_time_step; }

/// Seven bits a byte, the lowest first. The top bit says that another byte follows.
inline void append_varint(Bytes& to, size_t value)
{
    for (; value >= 0x80; value >>= 7)
        to.push_back(static_cast<uint8_t>(value | 0x80));
    to.push_back(static_cast<uint8_t>(value));
}

/// Of three bytes at most: the third ends it, whatever its top bit.
inline uint32_t read_varint(ByteReader& reader)
{
    uint32_t value = 0;
    for (unsigned shift = 0; shift < 21; shift += 7) {
        const uint8_t byte = reader.u8();
        value |= (byte & 0x7FU) << shift;
        if (byte < 0x80)
            break;
    }
    return value;
}

} // namespace gr::hamnet70::link
