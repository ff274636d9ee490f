// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/ip/ip_packet.h"

// What an IP router does about packets that are too long for the link, or cannot be delivered.

namespace gr::hamnet70::link {

/// Lowers the MSS option of a TCP SYN so that segments fit the MTU. Says whether it did.
bool clamp_mss(Bytes& packet, size_t mtu);

/// The ICMP error for a packet that does not fit. Nothing where the protocols allow none:
/// about errors, multicast and later fragments, and for an IPv6 MTU below 1280.
std::optional<Bytes> too_big_error(ByteView packet, size_t mtu);

/// Host unreachable, in the name of `reporter`, with the same exceptions.
std::optional<Bytes> unreachable_error(ByteView packet, const IpAddress& reporter);

/// The IPv4 fragment that carries the packet's bytes from `begin` to `end`. Both count from the
/// start of the packet and, but for its end, lie a multiple of 8 beyond the header.
Bytes ipv4_fragment(ByteView packet, size_t header_size, size_t begin, size_t end);

} // namespace gr::hamnet70::link
