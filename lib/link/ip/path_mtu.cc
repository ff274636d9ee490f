// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ip/path_mtu.h"

#include <algorithm>

namespace gr::hamnet70::link {
namespace {

constexpr size_t tcp_header_bytes = 20;

/// Where the value of a SYN's MSS option stands.
std::optional<size_t> find_mss(ByteView tcp)
{
    constexpr uint8_t syn = 0x02, end_of_options = 0, no_operation = 1, mss = 2;
    if (tcp.size() < tcp_header_bytes || (tcp[13] & syn) == 0)
        return std::nullopt;
    const size_t end = std::min(tcp.size(), size_t{ 4 } * (tcp[12] >> 4));
    for (size_t at = tcp_header_bytes; at + 4 <= end && tcp[at] != end_of_options;) {
        if (tcp[at] == mss && tcp[at + 1] == 4)
            return at + 2;
        at += tcp[at] == no_operation ? 1 : std::max<size_t>(tcp[at + 1], 2);
    }
    return std::nullopt;
}

bool is_icmp_error(const IpHeader& header, ByteView packet)
{
    const uint8_t type = ByteReader(packet.subspan(header.size)).u8();
    if (header.protocol == ip_protocol::icmpv6)
        return type < 128;
    return header.protocol == ip_protocol::icmp &&
           (type == 3 || type == 4 || type == 5 || type == 11 || type == 12);
}

/// `start` is the message's first eight bytes.
std::optional<Bytes> icmp_error(ByteView packet, const IpAddress& reporter, uint64_t start)
{
    const IpHeader header = *parse_ip_header(packet);
    const bool ipv4 = header.family() == IpFamily::v4;
    if (!header.src.is_unicast() || !header.dst.is_unicast() || is_icmp_error(header, packet) ||
        (ipv4 && (read_be(packet.subspan(6, 2)) & 0x1FFF) != 0))
        return std::nullopt;
    constexpr size_t quoted_bytes = 128;
    Bytes message;
    append_be(message, start, 8);
    append(message, packet.first(std::min(packet.size(), quoted_bytes)));
    return make_ip_packet({ .src = reporter,
                            .dst = header.src,
                            .protocol = ipv4 ? ip_protocol::icmp : ip_protocol::icmpv6 },
                          message);
}

} // namespace

bool clamp_mss(Bytes& packet, size_t mtu)
{
    const auto header = parse_ip_header(packet);
    if (!header || header->protocol != ip_protocol::tcp || header->fragment)
        return false;
    const ByteView tcp = ByteView(packet).subspan(header->size);
    const size_t limit = mtu - tcp_header_bytes - (header->family() == IpFamily::v4 ? 20 : 40);
    const auto at = find_mss(tcp);
    if (!at || read_be(tcp.subspan(*at, 2)) <= limit)
        return false;

    // RFC 1624, over whole words, because the option need not be aligned.
    constexpr size_t checksum_offset = 16;
    const ByteView options = tcp.subspan(tcp_header_bytes, *at + 2 - tcp_header_bytes);
    const uint32_t checksum = static_cast<uint32_t>(read_be(tcp.subspan(checksum_offset, 2)));
    const uint32_t without_options =
        (checksum ^ 0xFFFFU) + (ones_complement_sum(options) ^ 0xFFFFU);
    store_u16(packet, header->size + *at, limit);
    store_u16(packet, header->size + checksum_offset,
              ~ones_complement_sum(options, without_options));
    return true;
}

std::optional<Bytes> too_big_error(ByteView packet, size_t mtu)
{
    constexpr uint64_t fragmentation_needed = 0x0304, packet_too_big = 0x0200;
    const auto header = parse_ip_header(packet);
    const bool ipv4 = header && header->family() == IpFamily::v4;
    if (!header || (!ipv4 && mtu < min_ipv6_mtu))
        return std::nullopt;
    // It comes in the destination's name: a host discards packets from one of its own addresses.
    return icmp_error(packet, header->dst,
                      (ipv4 ? fragmentation_needed : packet_too_big) << 48 | mtu);
}

std::optional<Bytes> unreachable_error(ByteView packet, const IpAddress& reporter)
{
    constexpr uint64_t host_unreachable = 0x0301, address_unreachable = 0x0103;
    const bool ipv4 = reporter.family() == IpFamily::v4;
    return icmp_error(packet, reporter, (ipv4 ? host_unreachable : address_unreachable) << 48);
}

Bytes ipv4_fragment(ByteView packet, size_t header_size, size_t begin, size_t end)
{
    constexpr size_t more_fragments = 0x2000;
    Bytes fragment;
    append(fragment, packet.first(header_size));
    append(fragment, packet.subspan(begin, end - begin));
    const size_t position = read_be(packet.subspan(6, 2)) + (begin - header_size) / 8;
    store_u16(fragment, 2, fragment.size());
    store_u16(fragment, 6, end < packet.size() ? position | more_fragments : position);
    update_ipv4_checksum(fragment, header_size);
    return fragment;
}

} // namespace gr::hamnet70::link
