// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/bytes.h"
#include "demo/network_namespace.h"

namespace gr::hamnet70::app {

enum class Direction { to_server, from_server };

/// Sends the data by TCP between two namespaces, and returns what arrived. The IPv4 address is the
/// server's. Throws std::runtime_error if the transfer fails or stalls for a minute, or
/// Interrupted.
Bytes transfer_by_tcp(ByteView data,
                      const NetworkNamespace& client_network,
                      const NetworkNamespace& server_network,
                      const char* address,
                      Direction direction = Direction::to_server);

} // namespace gr::hamnet70::app
