// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "cli/options.h"
#include "sim/channel/air_mixer.h"

namespace gr::hamnet70::app {

/// --carrier, --fm, --impulses and --fading, which `air` and `air-control` share.
void add_band_options(Options& options, sim::AirConditions& conditions);

} // namespace gr::hamnet70::app
