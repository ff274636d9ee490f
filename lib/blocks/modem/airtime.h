// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/format/packet_format.h"

namespace gr::hamnet70 {

/// Of any MODCOD.
inline constexpr size_t longest_packet_symbols = [] {
    size_t longest = 0;
    for (const phy::Modcod modcod : phy::all_modcods)
        longest = std::max(longest, phy::packet_symbols(modcod->max_frame_bytes, modcod));
    return longest;
}();

} // namespace gr::hamnet70
