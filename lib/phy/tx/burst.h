// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/format/header.h"

namespace gr::hamnet70::phy {

/// A frame after whitening and its MODCOD's code.
struct CodedPacket {
    Header header;
    Bytes coded;
};

/// Whether a frame of this length can be sent.
constexpr bool fits(const Header& header)
{
    return header.frame_bytes >= shortest_frame_bytes &&
           header.frame_bytes <= header.modcod->max_frame_bytes;
}

/// Whitening, then the convolutional code.
Bytes code_frame(Bytes frame);

/// Whitening, then the MODCOD's code. The frame must fit.
CodedPacket encode_packet(Packet packet);

/// Throws std::invalid_argument unless each frame fits its MODCOD.
std::vector<CodedPacket> encode_packets(std::span<const Packet> packets);

/// Ramp-up, idle, the packets and ramp-down.
Samples burst_symbols(std::span<const CodedPacket> packets, const BurstShape& shape);

/// Throws std::invalid_argument, naming the part, if it is absurdly long.
void check_shape(const BurstShape& shape);

} // namespace gr::hamnet70::phy
