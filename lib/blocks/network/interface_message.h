// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/common/pdu.h"
#include "link/ip/interface.h"

// What the mac block tells the tun block.

namespace gr::hamnet70 {

/// The tun block numbers its packets under this key, and the mac block names the last that it
/// has taken under the other.
inline constexpr const char* sequence_key = "sequence";
inline constexpr const char* taken_key = "taken";

/// A dictionary of addresses, routes, gateways and dns, each a symbol with spaces between items.
pmt::pmt_t to_message(const link::Interface& interface);
/// Nothing unless `addresses` is there and all is well-formed.
std::optional<link::Interface> to_interface(const Metadata& message);

} // namespace gr::hamnet70
