// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "cli/options.h"

#include <gnuradio/hamnet70/mesh_settings.h>

namespace gr::hamnet70::app {

/// The options that `mesh node` and `mesh explain` share: keys, mode and repeater policy.
void add_mesh_options(Options& options, MeshSettings& settings);

} // namespace gr::hamnet70::app
