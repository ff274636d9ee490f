// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dmr/config/json_node.h"

namespace gr::hamnet70::dmr {

/// Refuses an empty one, and warns of one that comes from an example or is a first guess.
std::string read_passphrase(const JsonNode& node, std::vector<std::string>& warnings);

} // namespace gr::hamnet70::dmr
