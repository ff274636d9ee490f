// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/wire/ip_address.h"

namespace gr::hamnet70::link {

/// Longer packets are dropped, which bounds reassembly.
inline constexpr size_t max_packet_bytes = 9000;

inline constexpr size_t min_ipv6_mtu = 1280;

/// The DSCP of RFC 3246, which voice applications set.
inline constexpr uint8_t expedited_forwarding = 46;

namespace ip_protocol {
inline constexpr uint8_t icmp = 1;
inline constexpr uint8_t tcp = 6;
inline constexpr uint8_t udp = 17;
inline constexpr uint8_t icmpv6 = 58;
} // namespace ip_protocol

/// What the link layer reads from an IP packet.
struct IpHeader {
    IpAddress src;
    IpAddress dst;
    uint8_t dscp = 0;
    uint8_t protocol = 0;
    size_t size = 0; ///< with options and extension headers
    bool fragment = false;
    bool may_fragment = false; ///< IPv4 without Don't Fragment

    IpFamily family() const { return src.family(); }
    bool expedited() const { return dscp == expedited_forwarding; }
};

/// Nothing unless the packet starts with a whole IPv4 or IPv6 header.
std::optional<IpHeader> parse_ip_header(ByteView packet);

/// The same for all packets of one TCP or UDP flow in one direction.
uint64_t flow_hash(const IpHeader& header, ByteView packet);

/// Whether it is a TCP segment with no data and no flag but ACK, with or without SACK blocks.
bool is_acknowledgement(const IpHeader& header, ByteView packet);

/// Whether the older of two packets is a bare TCP acknowledgement that tells nothing which the
/// newer does not. One with SACK blocks or other flags is not bare, and a duplicate supersedes
/// nothing.
bool supersedes_ack(ByteView newer, ByteView older);

/// The sequence number of a TCP segment that has data.
std::optional<uint32_t> sequence_of_data(const IpHeader& header, ByteView packet);

/// The one's complement sum of RFC 1071, not inverted.
uint16_t ones_complement_sum(ByteView bytes, uint32_t sum = 0);

/// A whole packet with a TTL of 64. The checksum of an ICMP or ICMPv6 payload is filled in.
Bytes make_ip_packet(const IpHeader& header, ByteView payload);

/// Sets Congestion Experienced (RFC 3168). False, with no effect, if the flow does not offer ECN.
bool mark_congestion(Bytes& packet);

void store_u16(Bytes& packet, size_t offset, size_t value);
void update_ipv4_checksum(Bytes& packet, size_t header_size);

} // namespace gr::hamnet70::link
