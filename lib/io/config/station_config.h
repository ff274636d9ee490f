// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/common/config.h"

#include <map>

namespace gr::hamnet70::io {

/// A key of the [radio] table, which stands for the command line's option of the same name.
struct RadioKey {
    std::string key;
    std::string value;
    std::string where; ///< file, line and key, for messages
};

/// A station's TOML file. docs/reference/station.md lists the keys.
struct StationConfig {
    std::optional<link::Role> role;
    link::Config link;                     ///< its callsign may be unset
    std::optional<std::string> lease_file; ///< empty for none
    /// Of our secret key in each role, which is not read yet; empty for none.
    std::string client_key_file;
    std::string digipeater_key_file;
    std::string pcap;
    std::optional<double> pcap_limit;
    std::optional<RadioKey> web;  ///< read like the option of that name
    std::optional<RadioKey> kiss; ///< likewise

    std::string tun = "hamnet0";
    size_t mtu = 1500;
    bool default_route = false;
    bool use_dns = false;
    bool accept_routes = false;
    std::vector<std::string> routes;

    std::vector<RadioKey> radio;

    std::map<std::string, std::string> values; ///< by "TABLE.KEY", to tell what a reload changes
};

/// Both throw std::invalid_argument with the line and the key. What depends on several keys is
/// left to link::Config::validate(), since the command line may still change some.
StationConfig parse_station_config(std::string_view text, const std::string& file_name);
StationConfig read_station_config(const std::string& path);

} // namespace gr::hamnet70::io
