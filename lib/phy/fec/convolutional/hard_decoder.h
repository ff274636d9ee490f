// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/fec/convolutional/convolutional_code.h"

#include <optional>

namespace gr::hamnet70::phy {

/// The data, if the soft bits are strong throughout and their signs spell a codeword. No other path
/// can then be better, so a strong signal needs no search. It gives up at the first wrong bit.
/// Takes 8 * coded_bytes(frame_bytes) soft bits.
std::optional<Bytes> decode_flawless(std::span<const SoftBit> soft, size_t frame_bytes);

} // namespace gr::hamnet70::phy
