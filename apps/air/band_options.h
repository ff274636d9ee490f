// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "cli/options.h"
#include "sim/channel/air_mixer.h"

namespace gr::hamnet70::app {

/// --terrain, --carrier, --fm, --dmr and --impulses.
void add_path_options(Options& options,
                      sim::MultipathConfig& multipath,
                      sim::InterferenceConfig& band);

/// Those, --fading and --stalls, which `air` and `air-control` share.
void add_band_options(Options& options, sim::AirConditions& conditions);

} // namespace gr::hamnet70::app
