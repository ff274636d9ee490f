// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mesh/common/config.h"
#include "phy/format/modcod.h"

#include <gnuradio/hamnet70/mesh_settings.h>

namespace gr::hamnet70::io {

struct MeshSetup {
    mesh::NodeConfig config{};
    /// One for each channel. A secret one may have none.
    std::vector<std::string> channel_names{};
    /// Keys that may have been given in the wrong role.
    std::vector<std::string> warnings{};
};

/// Checks the settings and reads the key files that they name. Changes nothing on disk.
/// Throws std::invalid_argument naming a bad setting, or std::runtime_error for a bad file.
MeshSetup load_mesh_setup(const MeshSettings& settings);

/// A node's address in any form. Throws std::invalid_argument, which quotes no key.
mesh::PublicKey require_address(std::string_view parameter, std::string_view text);

/// Throws std::invalid_argument if the settings name none.
phy::Modcod mesh_modcod(const MeshSettings& settings);

/// The start of 1970, by the system's date as it is set now.
Time unix_epoch();

} // namespace gr::hamnet70::io
