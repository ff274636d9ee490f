// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/bytes.h"

namespace gr::hamnet70::phy {

inline constexpr size_t crc_bytes = 2;

/// liquid-dsp's LIQUID_CRC_16, which is no catalogue CRC: "123456789" gives 0xB4D3.
uint16_t crc16(ByteView bytes);

/// Appends the CRC of what is there, high byte first.
void append_crc(Bytes& frame);

/// Whether the last two bytes are the CRC of those before.
bool has_good_crc(ByteView frame);

} // namespace gr::hamnet70::phy
