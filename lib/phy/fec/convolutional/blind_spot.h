// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/fec/convolutional/convolutional_code.h"

namespace gr::hamnet70::phy {

/// The CRC takes each byte's bits in the reverse of the order in which they are sent. So it misses
/// this error at any byte, though it is only 11 bits long and one impulse can cause it. All others
/// that it misses span half as many symbols again.
inline constexpr std::array<uint8_t, 3> crc_blind_spot{ 0x01, 0xC1, 0xC0 };

/// In nats, by how much the soft bits prefer this frame to the nearest that differs by that error.
float margin_over_blind_spot(std::span<const SoftBit> soft, ByteView whitened);

} // namespace gr::hamnet70::phy
