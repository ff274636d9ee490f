// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/wire/frame.h"
#include "phy/format/modcod.h"

// What the link layer knows of the physical one.

namespace gr::hamnet70::link {

/// What the receiver tells about a frame.
struct Signal {
    phy::Modcod modcod = phy::Modcod::qpsk;
    std::optional<double> esn0_db;
    std::optional<double> offset_hz; ///< of its carrier
    std::optional<double> level_dbfs;
    std::optional<double> above_noise_db; ///< the station works this out from the level
};

/// A frame on its way into a burst.
struct Outgoing {
    Frame frame;
    phy::Modcod modcod = phy::Modcod::qpsk;
};

/// What the transmitter takes for one burst.
inline constexpr size_t max_packets_in_burst = 64;

/// Frames of data in a burst, with selective repeat. The rest is for Overs and datagrams.
inline constexpr size_t max_selective_frames = 48;

inline constexpr auto modcods_fastest_first = [] {
    auto sorted = phy::all_modcods;
    std::sort(sorted.begin(), sorted.end(), [](phy::Modcod a, phy::Modcod b) {
        return phy::net_bits_per_symbol(a) > phy::net_bits_per_symbol(b);
    });
    return sorted;
}();

/// The lowest rung of the ladder.
inline constexpr phy::Modcod sturdiest_modcod = phy::ladder_modcods.front();

/// From here on, all but one in a hundred short frames arrive in QPSK.
inline constexpr double qpsk_suffices_db = 6;

inline size_t size_of(const Frame& frame)
{
    return frame_overhead(frame.src, frame.dst) + frame.payload.size() + frame.seal.size();
}

} // namespace gr::hamnet70::link
