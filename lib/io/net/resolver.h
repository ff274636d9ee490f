// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/wire/ip_address.h"

namespace gr::hamnet70::io {

/// Gives the host's resolver these DNS servers for the interface, through resolvectl or else
/// resolvconf. An empty list takes them back. False if neither program did it.
bool set_dns_servers(const std::string& interface, const std::vector<link::IpAddress>& servers);

} // namespace gr::hamnet70::io
