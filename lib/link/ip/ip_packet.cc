// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ip/ip_packet.h"

#include <algorithm>

namespace gr::hamnet70::link {
namespace {

constexpr size_t ipv4_header_bytes = 20;
constexpr size_t ipv6_header_bytes = 40;
constexpr uint16_t dont_fragment = 0x4000;
constexpr uint8_t initial_ttl = 64;

std::optional<IpHeader> parse_ipv4(ByteView packet)
{
    const size_t size = size_t{ 4 } * (packet[0] & 0x0F);
    if (size < ipv4_header_bytes || size > packet.size())
        return std::nullopt;
    const uint64_t fragmentation = read_be(packet.subspan(6, 2));
    return IpHeader{ .src = IpAddress::from_bytes(packet.subspan(12, 4)),
                     .dst = IpAddress::from_bytes(packet.subspan(16, 4)),
                     .dscp = static_cast<uint8_t>(packet[1] >> 2),
                     .protocol = packet[9],
                     .size = size,
                     .fragment = (fragmentation & 0x3FFF) != 0,
                     .may_fragment = (fragmentation & dont_fragment) == 0 };
}

std::optional<IpHeader> parse_ipv6(ByteView packet)
{
    constexpr uint8_t hop_by_hop = 0, routing = 43, fragment = 44, destination_options = 60;
    if (packet.size() < ipv6_header_bytes)
        return std::nullopt;
    IpHeader header{ .src = IpAddress::from_bytes(packet.subspan(8, 16)),
                     .dst = IpAddress::from_bytes(packet.subspan(24, 16)),
                     .dscp = static_cast<uint8_t>(read_be(packet.first(2)) >> 6 & 0x3F),
                     .protocol = packet[6],
                     .size = ipv6_header_bytes };
    while (header.protocol == hop_by_hop || header.protocol == routing ||
           header.protocol == destination_options) {
        ByteReader extension(packet.subspan(header.size));
        const uint8_t next = extension.u8();
        const size_t size = 8 * (size_t{ extension.u8() } + 1);
        if (header.size + size > packet.size())
            break;
        header.protocol = next;
        header.size += size;
    }
    header.fragment = header.protocol == fragment;
    return header;
}

struct BareAck {
    IpHeader ip;
    uint64_t ports_and_sequence = 0;
    uint32_t acknowledged = 0;
};

std::optional<BareAck> parse_bare_ack(ByteView packet)
{
    const auto ip = parse_ip_header(packet);
    if (!ip || ip->protocol != ip_protocol::tcp || ip->fragment)
        return std::nullopt;
    ByteReader tcp(packet.subspan(ip->size));
    const BareAck ack{ *ip, tcp.be(8), tcp.u32() };
    const uint16_t length_and_flags = tcp.u16();
    tcp.take(6);
    const ByteView options = tcp.rest();
    constexpr uint32_t padded_timestamps = 0x0101080A;
    const bool bare = length_and_flags == 0x5010 && options.empty();
    const bool timestamped = length_and_flags == 0x8010 && options.size() == 12 &&
                             read_be(options.first(4)) == padded_timestamps;
    return tcp.ok() && (bare || timestamped) ? std::optional(ack) : std::nullopt;
}

Bytes start_packet(const IpHeader& header, size_t payload_size)
{
    Bytes packet;
    if (header.family() == IpFamily::v4) {
        append_be(packet, 0x4500U | header.dscp << 2, 2);
        append_be(packet, ipv4_header_bytes + payload_size, 2);
        append_be(packet, header.may_fragment ? 0 : dont_fragment, 4); // after the identification
        append(packet, std::array<uint8_t, 4>{ initial_ttl, header.protocol, 0, 0 });
    } else {
        append_be(packet, 0x60000000U | header.dscp << 22, 4);
        append_be(packet, payload_size, 2);
        append(packet, std::array{ header.protocol, initial_ttl });
    }
    append(packet, header.src.bytes());
    append(packet, header.dst.bytes());
    return packet;
}

} // namespace

std::optional<IpHeader> parse_ip_header(ByteView packet)
{
    const int version = packet.empty() ? 0 : packet[0] >> 4;
    if (version == 4)
        return parse_ipv4(packet);
    return version == 6 ? parse_ipv6(packet) : std::nullopt;
}

uint64_t flow_hash(const IpHeader& header, ByteView packet)
{
    uint64_t hash = 0xCBF29CE484222325; // FNV-1a
    const auto mix = [&hash](ByteView bytes) {
        for (const uint8_t byte : bytes)
            hash = (hash ^ byte) * 0x100000001B3;
    };
    mix(header.src.bytes());
    mix(header.dst.bytes());
    mix(std::array<uint8_t, 2>{ header.protocol, header.expedited() });
    if (!header.fragment &&
        (header.protocol == ip_protocol::tcp || header.protocol == ip_protocol::udp))
        mix(ByteReader(packet.subspan(header.size)).take(4));
    return hash;
}

bool is_acknowledgement(const IpHeader& header, ByteView packet)
{
    ByteReader tcp(packet.subspan(header.size));
    tcp.take(12);
    const size_t tcp_header_bytes = size_t{ 4 } * (tcp.u8() >> 4);
    return header.protocol == ip_protocol::tcp && !header.fragment && tcp.u8() == 0x10 &&
           header.size + tcp_header_bytes == packet.size();
}

bool supersedes_ack(ByteView newer, ByteView older)
{
    const auto first = parse_bare_ack(older);
    const auto second = first ? parse_bare_ack(newer) : std::nullopt;
    return second && first->ip.src == second->ip.src && first->ip.dst == second->ip.dst &&
           first->ports_and_sequence == second->ports_and_sequence &&
           static_cast<int32_t>(second->acknowledged - first->acknowledged) > 0;
}

std::optional<uint32_t> sequence_of_data(const IpHeader& header, ByteView packet)
{
    if (header.protocol != ip_protocol::tcp || header.fragment)
        return std::nullopt;
    ByteReader tcp(packet.subspan(header.size));
    tcp.take(4);
    const uint32_t sequence = tcp.u32();
    tcp.take(4);
    const size_t data_at = header.size + size_t{ 4 } * (tcp.u8() >> 4);
    return tcp.ok() && data_at < packet.size() ? std::optional(sequence) : std::nullopt;
}

uint16_t ones_complement_sum(ByteView bytes, uint32_t sum)
{
    for (size_t i = 0; i < bytes.size(); i++)
        sum += i % 2 == 0 ? bytes[i] << 8 : bytes[i];
    while (sum > 0xFFFF)
        sum = (sum & 0xFFFF) + (sum >> 16);
    return static_cast<uint16_t>(sum);
}

Bytes make_ip_packet(const IpHeader& header, ByteView payload)
{
    Bytes packet = start_packet(header, payload.size());
    const size_t header_size = packet.size();
    append(packet, payload);
    if (header.family() == IpFamily::v4)
        update_ipv4_checksum(packet, header_size);

    // ICMPv6's checksum also covers the addresses, the length and the protocol.
    const ByteView all(packet);
    if (header.protocol == ip_protocol::icmp && payload.size() >= 4)
        store_u16(packet, header_size + 2, ~ones_complement_sum(payload));
    if (header.protocol == ip_protocol::icmpv6 && payload.size() >= 4)
        store_u16(packet, header_size + 2,
                  ~ones_complement_sum(all.subspan(8),
                                       static_cast<uint32_t>(payload.size()) + header.protocol));
    return packet;
}

bool mark_congestion(Bytes& packet)
{
    const IpHeader header = *parse_ip_header(packet);
    const bool ipv4 = header.family() == IpFamily::v4;
    const uint8_t ecn_field = ipv4 ? 0x03 : 0x30;
    if ((packet[1] & ecn_field) == 0)
        return false;
    packet[1] |= ecn_field;
    if (ipv4)
        update_ipv4_checksum(packet, header.size);
    return true;
}

void store_u16(Bytes& packet, size_t offset, size_t value)
{
    packet[offset] = static_cast<uint8_t>(value >> 8);
    packet[offset + 1] = static_cast<uint8_t>(value);
}

void update_ipv4_checksum(Bytes& packet, size_t header_size)
{
    constexpr size_t checksum_offset = 10;
    store_u16(packet, checksum_offset, 0);
    store_u16(packet, checksum_offset, ~ones_complement_sum(ByteView(packet).first(header_size)));
}

} // namespace gr::hamnet70::link
