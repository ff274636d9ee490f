// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>

namespace gr::hamnet70::app {

/// One of mesh_events.h for people: whole lines, or none. With `name_channels` a channel has its
/// name beside its number.
std::string readable_mesh_event(const nlohmann::ordered_json& event, bool name_channels);

} // namespace gr::hamnet70::app
