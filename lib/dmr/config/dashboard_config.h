// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dmr/wire/endpoint.h"
#include "dmr/wire/repeater_details.h"

#include <vector>

namespace gr::hamnet70::dmr {

class JsonNode;

/// Sorts repeaters into the dashboard's groups by what they call their hardware and software.
struct ConnectionTypes {
    struct Sign {
        std::string RepeaterDetails::*field;
        std::string word; ///< in lower case, and looked for anywhere in the field
        std::string_view type;

        bool operator==(const Sign&) const = default;
    };
    std::vector<Sign> signs; ///< the first that is found counts

    /// "repeater", "hotspot", "network" or "unknown".
    std::string_view type_of(const RepeaterDetails& details) const;
    bool operator==(const ConnectionTypes&) const = default;
};

/// Where HBlink4's dashboard listens for events.
struct DashboardConfig {
    std::string unix_socket;   ///< empty for TCP
    std::vector<Endpoint> tcp; ///< tried in turn
    int buffer_bytes = 0;
    ConnectionTypes types;

    std::string address() const;
    bool operator==(const DashboardConfig&) const = default;
};

/// Nothing if the config has no dashboard, or switches it off.
std::optional<DashboardConfig> read_dashboard(const JsonNode& root,
                                              std::vector<std::string>& warnings);

} // namespace gr::hamnet70::dmr
