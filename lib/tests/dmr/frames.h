// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dmr/wire/frame.h"

namespace gr::hamnet70::dmr {

// The low six bits of a DMRD datagram's flags.
inline constexpr uint8_t voice = 0x01;
inline constexpr uint8_t voice_header = 0x21;
inline constexpr uint8_t terminator = 0x22;
inline constexpr uint8_t csbk = 0x23;
inline constexpr uint8_t data_header = 0x26;
inline constexpr uint8_t data_block = 0x27;

inline Bytes
dmrd(RepeaterId via, const Call& call, uint8_t kind = voice, int slot = 1, Bytes burst = Bytes(33))
{
    Bytes bytes{ 'D', 'M', 'R', 'D', 0 };
    append_be(bytes, call.src, 3);
    append_be(bytes, call.dst, 3);
    append_be(bytes, via, 4);
    bytes.push_back(kind | (slot == 2 ? 0x80 : 0) | (call.is_private ? 0x40 : 0));
    append_be(bytes, call.stream_id, 4);
    append(bytes, burst);
    return bytes;
}

} // namespace gr::hamnet70::dmr
