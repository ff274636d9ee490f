// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/bytes.h"
#include "demo/network_namespace.h"

namespace gr::hamnet70::app {

/// Sends the data by TCP from one namespace to an IPv4 address in the other, and returns what
/// arrived. Throws std::runtime_error if the transfer fails or stalls for a minute, or Interrupted.
Bytes transfer_by_tcp(ByteView data,
                      const NetworkNamespace& from,
                      const NetworkNamespace& to,
                      const char* address);

} // namespace gr::hamnet70::app
