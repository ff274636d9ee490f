// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/common/pdu.h"

#include <gnuradio/hamnet70/mesh_node.h>
#include <nlohmann/json_fwd.hpp>

// What a mesh node tells, as the objects that --json prints and the socket carries.

namespace gr::hamnet70::app {

using MeshEvent = nlohmann::ordered_json;

MeshEvent received_event(const Pdu& pdu);
/// From the block's report on the request in that line.
MeshEvent report_event(const Metadata& report, int64_t line);
MeshEvent heard_event(const std::vector<mesh_station>& stations);

} // namespace gr::hamnet70::app
