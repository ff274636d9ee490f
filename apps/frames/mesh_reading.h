// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mesh/wire/packet.h"

#include <string>

namespace gr::hamnet70::app {

/// What anyone can read of a mesh packet. Nothing in it is proven.
struct MeshReading {
    mesh::PacketType type = mesh::PacketType::broadcast;
    /// These are empty where the packet lacks or hides them.
    std::string callsign;
    std::string source;
    std::string destination;
    std::string channel; ///< "public", "emergency" or the id in hex
    unsigned hops = 0;
    std::optional<unsigned> hops_left; ///< of a flood
    bool encrypted = false;
    std::optional<std::string> text; ///< printable
    std::string content;             ///< what else it holds: "beacon", "ping" ...
};

/// Opens what is encrypted only on the channels whose keys everyone has.
MeshReading read_mesh(const mesh::Packet& packet);

/// mesh multicast from N0CALL (4Kxa) on public, 1 hop, 4 left: "hello"
std::string describe(const MeshReading& reading);

} // namespace gr::hamnet70::app
