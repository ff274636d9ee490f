// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/common/pdu.h"
#include "link/ip/interface.h"

// What the mac block and the tun block tell each other.

namespace gr::hamnet70 {

/// The tun block numbers its packets under this key, and the mac block names the last that it
/// has taken under the other.
inline constexpr const char* sequence_key = "sequence";
inline constexpr const char* taken_key = "taken";

/// A dictionary of addresses, routes, gateways and dns, each a symbol with spaces between items.
/// The other fields are there only if they are set.
pmt::pmt_t to_message(const link::Interface& interface);
/// Nothing unless `addresses` is there and all is well-formed.
std::optional<link::Interface> to_interface(const Metadata& message);

/// Where the interface asks for them, the tun block sends the host's routes among its packets: a
/// PDU with this key, whose text has a line for each with the network and the gateway or "-".
inline constexpr const char* host_routes_key = "host_routes";

pmt::pmt_t to_message(const std::vector<link::HostRoute>& routes);
std::optional<std::vector<link::HostRoute>> to_host_routes(ByteView text);

/// For the log of a drop.
inline std::string no_interface(const pmt::pmt_t& message)
{
    return wrong_type(message, "a dictionary from the port interface of a Station or a MAC");
}

} // namespace gr::hamnet70
