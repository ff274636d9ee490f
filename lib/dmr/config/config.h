// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/time.h"
#include "dmr/common/log.h"
#include "dmr/config/access.h"
#include "dmr/config/dashboard_config.h"
#include "dmr/config/link_config.h"
#include "dmr/wire/endpoint.h"

namespace gr::hamnet70::dmr {

inline constexpr size_t max_repeaters = 20'000;

struct Timing {
    Duration stream_timeout = seconds(2);
    Duration hang_time = seconds(10);
    Duration user_lifetime = seconds(600);
    Duration ping_timeout = seconds(30); ///< so long a silence counts as one missed ping
    int max_missed_pings = 3;
    Duration ping_interval = seconds(5); ///< of our own pings, on outbound links
};

struct LogSettings {
    LogLevel console_level = LogLevel::info;
    LogLevel file_level = LogLevel::debug;
    std::string file; ///< none if empty

    bool operator==(const LogSettings&) const = default;
};

struct Config {
    std::vector<Endpoint> listen; ///< at most one for each of IPv4 and IPv6
    Timing timing;
    LogSettings logging;
    Access access;
    std::vector<LinkConfig> links; ///< those that are enabled
    std::optional<DashboardConfig> dashboard;
    /// One sentence for each key that is ignored or doubtful.
    std::vector<std::string> warnings;
    /// One for each link or dashboard that is left out for a mistake. The rest works without it.
    std::vector<std::string> left_out;
    std::vector<std::pair<LinkName, std::string>> broken_links; ///< the links among those
    std::string web; ///< as the option --web takes it; empty for no page
};

/// Reads HBlink4's JSON. Throws std::runtime_error with the place of a mistake: line and column, or
/// the path of the key. No message quotes a passphrase.
Config parse_config(std::string_view text);

} // namespace gr::hamnet70::dmr
