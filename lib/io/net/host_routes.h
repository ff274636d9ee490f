// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/net/netlink.h"

namespace gr::hamnet70::io {

struct HostRoutes {
    std::vector<link::HostRoute> routes; ///< by rising metric
    bool cut_short = false;              ///< at link::max_host_routes
};

/// The routes of any table that have a gateway on the interface. With them come those of the main
/// and local tables that take a part of these networks, or of the `pools`, elsewhere.
/// Throws std::system_error.
HostRoutes read_host_routes(unsigned interface, const std::vector<link::IpPrefix>& pools);

} // namespace gr::hamnet70::io
