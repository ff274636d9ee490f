// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/wire/frame.h"
#include "mesh/wire/timing.h"
#include "phy/format/modcod.h"

namespace gr::hamnet70::mesh {

/// A connectionless link frame for everyone, CRC included, that carries a mesh packet.
Bytes to_frame(ByteView packet, link::Address station);
/// The mesh packet in a frame, if it carries one.
std::optional<ByteView> packet_in(const link::Frame& frame);

/// The airtime of a burst that holds one frame.
Duration
burst_airtime(size_t frame_bytes, double symbol_rate_hz, phy::Modcod modcod = phy::Modcod::qpsk);
/// \throws std::invalid_argument naming the parameter that is out of range.
Timing
timing_for(double symbol_rate_hz, double turnaround_s, phy::Modcod modcod = phy::Modcod::qpsk);

/// The value of a callsign option, and back.
Bytes to_ham64(link::Address callsign);
std::optional<Bytes> parse_callsign(std::string_view text);
/// Empty for an empty value.
std::string callsign_text(ByteView ham64);

} // namespace gr::hamnet70::mesh
