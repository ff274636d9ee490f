// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio/radio_settings.h"
#include "web/http/listener.h"

#include <gnuradio/hamnet70/mac.h>
#include <gnuradio/hamnet70/tun.h>

namespace gr::hamnet70::app {

/// All that `hamnet70 station` is told: the config file, overridden by the command line.
struct StationSettings {
    mac_config mac;
    tun_config tun;
    RadioSettings radio;
    std::string pcap;
    std::optional<web::ListenAddress> web;
    bool check_only = false;
};

/// Declares the options, parses them and reads the file. Throws std::invalid_argument.
StationSettings read_station_settings(Options& options);

} // namespace gr::hamnet70::app
