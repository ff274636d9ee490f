// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "cli/options.h"
#include "frames/capture_options.h"
#include "radio/radio_settings.h"
#include "service/listener.h"

#include <gnuradio/hamnet70/mac.h>
#include <gnuradio/hamnet70/tun.h>

namespace gr::hamnet70::app {

/// All that `hamnet70 station` is told: the config file, overridden by the command line.
struct StationSettings {
    mac_config mac;
    tun_config tun;
    RadioSettings radio;
    CaptureSettings capture;
    std::optional<ListenAddress> web;
    std::optional<ListenAddress> kiss;
    bool check_only = false;
};

using FileReader = std::function<std::string(const std::string& path)>;

/// Takes options that have not been parsed yet, and checks all that can be checked without the
/// radio. Throws std::invalid_argument.
StationSettings read_station_settings(Options options, const FileReader& read_file);

/// The config's keys that differ, as "TABLE.KEY".
struct StationChanges {
    std::vector<std::string> taken;
    std::vector<std::string> need_restart;
};

/// From the settings that the station started with, and those that it last took, to the next.
StationChanges
changes_of(const StationSettings& first, const StationSettings& last, const StationSettings& next);

} // namespace gr::hamnet70::app
