// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mesh/wire/packet.h"

#include <string_view>
#include <vector>

namespace gr::hamnet70::mesh {

using RegionCode = uint16_t;

/// The code of a region written as up to three letters or digits ("SJC"), as a name of up to
/// 24 bytes ("Rogue Valley") or as the code itself ("0x31d9").
/// \throws std::invalid_argument if the text is empty or too long.
RegionCode region_code(std::string_view text);

std::vector<RegionCode> regions_of(const Packet& packet);
void add_region(Packet& packet, RegionCode region);

} // namespace gr::hamnet70::mesh
