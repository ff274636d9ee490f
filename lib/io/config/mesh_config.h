// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mesh/common/config.h"
#include "phy/format/modcod.h"

#include <gnuradio/hamnet70/mesh_settings.h>

namespace gr::hamnet70::io {

/// Checks the settings and reads the key files that they name. Changes nothing on disk.
/// Throws std::invalid_argument naming a bad setting, or std::runtime_error for a bad file.
mesh::NodeConfig load_mesh_config(const MeshSettings& settings);

/// Throws std::invalid_argument if the settings name none.
phy::Modcod mesh_modcod(const MeshSettings& settings);

} // namespace gr::hamnet70::io
